"""The services and folders that carry notices, meter files and trades."""

from ipaddress import ip_network
from pathlib import Path
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

from drp.embedded.home import home_path
from drp.settings import variables

try:
    _MAIL = urlsplit(variables.text("DRP_EMAIL_URL"))
    _MAIL_PORT = _MAIL.port
    if _MAIL.geturl() and not (_MAIL.scheme in ("smtp", "smtps", "smtp+starttls") and _MAIL.hostname):
        raise ValueError
except ValueError:
    # The value is not repeated, since it may hold a password.
    raise ImproperlyConfigured(
        "DRP_EMAIL_URL must be like smtp+starttls://user:password@host:587, or start with smtps:// or smtp://. "
        "Percent-encode any / # or ? in the password."
    ) from None
EMAIL_HOST = _MAIL.hostname or ""
EMAIL_USE_SSL = _MAIL.scheme == "smtps"
EMAIL_USE_TLS = _MAIL.scheme == "smtp+starttls"
EMAIL_PORT = _MAIL_PORT or (465 if EMAIL_USE_SSL else 587 if EMAIL_USE_TLS else 25)
EMAIL_HOST_USER = unquote(_MAIL.username or "")
EMAIL_HOST_PASSWORD = unquote(_MAIL.password or "")
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = variables.text("DRP_EMAIL_FROM", "drp@localhost")
EMAIL_BACKEND = "notifications.channels.smtp.Backend"

EMAIL_OAUTH_URL = variables.text("DRP_EMAIL_OAUTH_URL")
EMAIL_OAUTH_CLIENT_ID = variables.text("DRP_EMAIL_OAUTH_CLIENT_ID")
EMAIL_OAUTH_CLIENT_SECRET = variables.text("DRP_EMAIL_OAUTH_CLIENT_SECRET")
EMAIL_OAUTH_SCOPE = variables.text("DRP_EMAIL_OAUTH_SCOPE", "https://outlook.office365.com/.default")
if any(_OAUTH := (EMAIL_OAUTH_URL, EMAIL_OAUTH_CLIENT_ID, EMAIL_OAUTH_CLIENT_SECRET)):
    if not all(_OAUTH):
        raise ImproperlyConfigured(
            "Set all of DRP_EMAIL_OAUTH_URL, DRP_EMAIL_OAUTH_CLIENT_ID and DRP_EMAIL_OAUTH_CLIENT_SECRET, or none."
        )
    if not EMAIL_OAUTH_URL.startswith(("https://", "http://127.0.0.1:")):
        raise ImproperlyConfigured("DRP_EMAIL_OAUTH_URL must start with https://, since the secret is sent to it.")
    if not EMAIL_HOST_USER or EMAIL_HOST_PASSWORD or not (EMAIL_USE_TLS or EMAIL_USE_SSL or EMAIL_HOST == "127.0.0.1"):
        raise ImproperlyConfigured(
            "With OAuth, DRP_EMAIL_URL takes TLS, the mailbox and no password, like "
            "smtp+starttls://notices%40example.com@smtp.office365.com:587."
        )

# Mail has no pace unless it is given one. A limit of 0 is none.
_MAIL_PACES = {"none": (0, 0, 0), "microsoft-365": (3, 30, 10_000)}
_MAIL_PACE = _MAIL_PACES[variables.choice("DRP_EMAIL_PACE", "none", of=tuple(_MAIL_PACES))]
EMAIL_CONNECTIONS = variables.count("DRP_EMAIL_CONNECTIONS", _MAIL_PACE[0], least=0)
EMAIL_PER_MINUTE = variables.count("DRP_EMAIL_PER_MINUTE", _MAIL_PACE[1], least=0)
EMAIL_PER_DAY = variables.count("DRP_EMAIL_PER_DAY", _MAIL_PACE[2], least=0)

# Only a test or the drill points Twilio's SDK anywhere else.
TWILIO_URL = variables.text("DRP_TWILIO_URL", "https://api.twilio.com").rstrip("/")

try:
    ALLOWED_NETWORKS = [ip_network(each) for each in variables.text("DRP_ALLOWED_NETWORKS").replace(",", " ").split()]
except ValueError as error:
    raise ImproperlyConfigured(f"DRP_ALLOWED_NETWORKS takes networks such as 10.2.0.0/16: {error}.") from None

METER_INBOX = Path(variables.text("DRP_METER_INBOX") or home_path() / "inbox").expanduser()
TRADE_FOLDER = Path(variables.text("DRP_TRADE_FOLDER") or home_path() / "trades").expanduser()
