"""Apps, database, templates and time."""

import re
from pathlib import Path

import dj_database_url
import django_stubs_ext
from django.core.exceptions import ImproperlyConfigured

from drp.common import silence
from drp.settings import variables

django_stubs_ext.monkeypatch()

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds the templates and static files inside the package; a checkout holds them beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

PRODUCTION = variables.choice("DRP_ENV", "local", of=("local", "production")) == "production"
DEMO = variables.text("DRP_DEMO") == "1"
PUBLIC_URL = variables.text("DRP_PUBLIC_URL", "http://127.0.0.1:8000").rstrip("/")
if not re.fullmatch(r"https?://([\w.-]+|\[[\da-fA-F:]+\])(:\d{1,5})?", PUBLIC_URL):
    raise ImproperlyConfigured("DRP_PUBLIC_URL must be a scheme and a host with no path, like https://drp.example.com.")
DEBUG = False

try:
    CLOCK_SHIFT_SECONDS = float(variables.text("DRP_CLOCK_SHIFT_SECONDS", "0"))
except ValueError:
    raise ImproperlyConfigured("DRP_CLOCK_SHIFT_SECONDS must be a number of seconds.") from None
if PRODUCTION and CLOCK_SHIFT_SECONDS:
    raise ImproperlyConfigured("DRP_CLOCK_SHIFT_SECONDS is for tests and drills. Unset it in production.")

OWN_APPS = [
    "registration",
    "notifications",
    "metering",
    "markets",
    "settlement",
    "drp.workflows",
    "drp.designer",
    "drp.books",
    "drp.seasons",
    "drp.customers",
    "drp.sign_up",
    "drp.personal_data",
    "drp.home",
    "drp.openadr",
    "drp.events",
    "drp.rehearsals",
    "drp.api",
    "drp.operations",
]
INSTALLED_APPS = [
    *OWN_APPS,
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.postgres",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "django_htmx",
    "pgtrigger",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

DATABASES = {
    "default": dj_database_url.parse(
        variables.text("DATABASE_URL", "postgresql:///drp"), conn_max_age=60, conn_health_checks=True
    )
}
DATABASES["default"]["OPTIONS"] = silence.OPTIONS | DATABASES["default"].get("OPTIONS", {})
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

ROOT_URLCONF = "drp.urls"
WSGI_APPLICATION = "drp.wsgi.application"
FORM_RENDERER = "drp.common.forms.Renderer"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "drp.common.display",
                "registration.templatetags.form_parts",
                "registration.templatetags.program",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "registration.pages.menu.frame",
            ],
        },
    }
]

# A grid of 500 facilities by 24 hours.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 15_000

STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True

TIME_ZONE = "UTC"
USE_TZ = True
USE_I18N = False
