"""Email about accounts. Notices go another way."""

import logging
import smtplib
import time
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.template.loader import render_to_string

logger = logging.getLogger(__name__)
# Notices may hold all of the mailbox's connections, or have used up its minute.
_BUSY = (421, 432)
BUSY_PAUSES = (0.5, 1.0, 2.0, 4.0)


def has_mail_server() -> bool:
    return bool(settings.EMAIL_HOST) and not settings.DEMO


def send(to: str, subject: str, template: str, context: Mapping[str, Any]) -> bool:
    """Send an email about an account. Returns whether a mail server took it."""
    if not has_mail_server():
        return False
    try:
        _hand_over(to, " ".join(subject.split()), render_to_string(template, dict(context)))
    except OSError as error:
        logger.warning("The mail server did not take %r: %s", subject, error)
        return False
    return True


def _hand_over(to: str, subject: str, body: str) -> None:
    """Someone is waiting for the page, so a busy server is tried for only a few seconds."""
    for pause in (*BUSY_PAUSES, None):
        try:
            send_mail(subject, body, None, [to])
            return
        except smtplib.SMTPResponseException as error:
            if error.smtp_code not in _BUSY or pause is None:
                raise
            time.sleep(pause)
