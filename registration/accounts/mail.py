"""Email about accounts. Notices go another way."""

import logging
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.template.loader import render_to_string

logger = logging.getLogger(__name__)


def has_mail_server() -> bool:
    return bool(settings.EMAIL_HOST) and not settings.DEMO


def send(to: str, subject: str, template: str, context: Mapping[str, Any]) -> bool:
    """Send an email about an account. Returns whether a mail server took it."""
    if not has_mail_server():
        return False
    try:
        send_mail(" ".join(subject.split()), render_to_string(template, dict(context)), None, [to])
    except OSError as error:
        logger.warning("The mail server did not take %r: %s", subject, error)
        return False
    return True
