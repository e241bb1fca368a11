"""Sign-in, cookies and response headers. docs/security.md explains them."""

import os
import secrets
from urllib.parse import urlsplit

from csp.constants import NONE, SELF
from django.core.exceptions import ImproperlyConfigured

from drp.settings import variables
from drp.settings.core import PRODUCTION, PUBLIC_URL

if PRODUCTION and not os.environ.get("DRP_SECRET_KEY"):
    raise ImproperlyConfigured("Set DRP_SECRET_KEY, or start through drp or manage.py, which make and keep one.")
# The stack exports the key that it keeps. Tools that only import the settings get a throwaway one.
SECRET_KEY = os.environ.get("DRP_SECRET_KEY") or secrets.token_urlsafe(50)
SECRET_KEY_FALLBACKS = variables.text("DRP_OLD_SECRET_KEYS").split()
ALLOWED_HOSTS = [urlsplit(PUBLIC_URL).hostname, "127.0.0.1", "localhost"]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
CSRF_FAILURE_VIEW = "registration.forms.once.csrf_failure"

AUTH_USER_MODEL = "registration.User"
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "start"
LOGOUT_REDIRECT_URL = "login"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
PASSWORD_RESET_TIMEOUT = 60 * 60
SESSION_COOKIE_AGE = variables.count("DRP_SESSION_HOURS", 12, least=1) * 60 * 60
SESSION_IDLE_SECONDS = variables.count("DRP_SESSION_IDLE_MINUTES", 60, least=5) * 60

# None of allauth's routes is mounted: our own pages call it.
MFA_ADAPTER = "registration.accounts.second_factor.Adapter"
MFA_TOTP_ISSUER = "drp"
MFA_TOTP_TOLERANCE = 1
MFA_RECOVERY_CODE_COUNT = 8
MFA_RECOVERY_CODE_DIGITS = 12
SOCIALACCOUNT_REQUESTS_TIMEOUT = 10
# Addresses are not allauth's to keep. One of its migrations would put each stored one in lower case.
ACCOUNT_USER_MODEL_EMAIL_FIELD = None

OIDC_ISSUER = variables.text("DRP_OIDC_ISSUER")
OIDC_CLIENT_ID = variables.text("DRP_OIDC_CLIENT_ID")
OIDC_CLIENT_SECRET = variables.text("DRP_OIDC_CLIENT_SECRET")
OIDC_NAME = variables.text("DRP_OIDC_NAME", "your organisation")
if OIDC_ISSUER and not (OIDC_CLIENT_ID and OIDC_CLIENT_SECRET):
    raise ImproperlyConfigured("DRP_OIDC_ISSUER needs DRP_OIDC_CLIENT_ID and DRP_OIDC_CLIENT_SECRET.")
if OIDC_ISSUER and PRODUCTION and not OIDC_ISSUER.startswith("https://"):
    raise ImproperlyConfigured("DRP_OIDC_ISSUER must start with https:// in production.")

# Production stands behind a proxy that ends TLS.
PROXY_COUNT = variables.count("DRP_PROXY_COUNT", 1 if PRODUCTION else 0, least=0)
# Only a proxy that sends this is believed about a controller's certificate.
PROXY_SECRET = variables.text("DRP_PROXY_SECRET")
if 0 < len(PROXY_SECRET) < 32:
    raise ImproperlyConfigured("DRP_PROXY_SECRET must have at least 32 characters. `openssl rand -hex 32` makes one.")
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if PROXY_COUNT else None
SECURE_SSL_REDIRECT = SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = PRODUCTION
# A probe that comes past the proxy would take a redirect for good health.
SECURE_REDIRECT_EXEMPT = ["^healthz$"]
SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60 if PRODUCTION else 0
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = PRODUCTION or PUBLIC_URL.startswith("https://")

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "drp.operations.request_log.request_log_middleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "registration.accounts.sessions.expiry_middleware",
    "allauth.account.middleware.AccountMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
        "object-src": [NONE],
    }
}
