"""All settings come from the environment; docs/running.md lists the variables."""

from importlib.resources import files
from urllib.parse import urlsplit

import environ
from csp.constants import NONE, SELF

from capacity_platform import paths, storage

env = environ.Env()

# The platform

IS_DEMO = False
PLATFORM_EIC = env.str("PLATFORM_EIC", "").strip().upper()
PLATFORM_URL = env.str("PLATFORM_URL", "").rstrip("/") or "http://127.0.0.1:8000"
PLATFORM_METRICS_TOKEN = env.str("PLATFORM_METRICS_TOKEN", "")
PLATFORM_API_RATE = env.int("PLATFORM_API_RATE", 30_000)
PLATFORM_PUBLIC_API_RATE = env.int("PLATFORM_PUBLIC_API_RATE", 1_200)
PLATFORM_CLIENT_TIMEOUT = env.float("PLATFORM_CLIENT_TIMEOUT", 30)
PLATFORM_PUSH_CA_FILE = env.str("PLATFORM_PUSH_CA_FILE", "")
PLATFORM_PUSH_CERTIFICATE = env.str("PLATFORM_PUSH_CERTIFICATE", "")
PLATFORM_AS4_KEYS = env.str("PLATFORM_AS4_KEYS", "")
PLATFORM_SEND_TIMEOUT = env.int("PLATFORM_SEND_TIMEOUT", 10)
PLATFORM_LOCK_TIMEOUT = env.float("PLATFORM_LOCK_TIMEOUT", 30)
PLATFORM_LEASE_SECONDS = 2 * PLATFORM_SEND_TIMEOUT
PLATFORM_SWEEP_SECONDS = env.float("PLATFORM_SWEEP_SECONDS", 0.25)

DATA_DIR = paths.data_dir()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)

# Django

INSTALLED_APPS = [
    "capacity_platform",
    "auctions",
    "credit",
    "curtailment",
    "congestion",
    "outages",
    "companies",
    "exchange",
    "positions",
    "registry",
    "ui",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "crispy_forms",
    "crispy_bootstrap5",
    "django_filters",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "django_include_bootstrap",  # Last, because it has a base.html of its own.
]
MIDDLEWARE = [
    "capacity_platform.health.ProbeMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "capacity_platform.bodies.BodyMiddleware",
    "api.unknown.IgnoredInputMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "registry.access.AccessMiddleware",
    "ui.sendings.OnceMiddleware",
]
ROOT_URLCONF = "capacity_platform.urls"
APPEND_SLASH = False  # A redirect would lose a POSTed document, and may pass for success.
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [paths.assets_dir() / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["ui.templatetags.ui", "crispy_forms.templatetags.crispy_forms_tags"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "capacity_platform.navigation.navigation",
                "registry.contact.operator_contact",
                "curtailment.notices.banner.awaiting_acknowledgement",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
CRISPY_ALLOWED_TEMPLATE_PACKS = CRISPY_TEMPLATE_PACK = "bootstrap5"
FILTERS_EMPTY_CHOICE_LABEL = "Any"
MESSAGE_TAGS = {40: "danger"}  # Bootstrap's word for an error.
TIME_ZONE = "UTC"
USE_I18N = False

STATIC_URL = "/static/"
STATIC_ROOT = DATA_DIR / "static"
STATIC_ROOT.mkdir(exist_ok=True)
STATICFILES_DIRS = [paths.assets_dir() / "static", str(files("django_tomselect") / "static")]
WHITENOISE_USE_FINDERS = True  # So serving needs no collectstatic.

# A preview page carries its 20 MB file back as base64.
DATA_UPLOAD_MAX_MEMORY_SIZE = 28 * 1024 * 1024
# A curtailment's preview has a field for each account and period.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 50_000

# Storage

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATABASES = {
    "default": storage.database(
        env.str("DATABASE_URL", ""), DATA_DIR, lock_seconds=PLATFORM_LOCK_TIMEOUT
    )
}
CACHES = {
    # Sign-in limits: shared by all processes, and there when Redis is not.
    "default": {
        "BACKEND": "database.cache.DatabaseCache",
        "LOCATION": "cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    },
    "local": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "OPTIONS": {"MAX_ENTRIES": 10_000},
    },
    # A load's progress: for all processes to see while its transaction is still open.
    "progress": {
        "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
        "LOCATION": DATA_DIR / "progress",
    },
}

# Background work

REDIS_URL = env.str("REDIS_URL", "")

# E-mail

PLATFORM_SENDS_MAIL = bool(env.str("EMAIL_URL", ""))
globals().update(env.email_url_config(env.str("EMAIL_URL", "") or "dummymail://"))
DEFAULT_FROM_EMAIL = (
    env.str("PLATFORM_FROM_EMAIL", "") or f"platform@{urlsplit(PLATFORM_URL).hostname}"
)
EMAIL_SUBJECT_PREFIX = "[Gas capacity] "
# For each reply. RFC 5321 (4.5.3.2) asks for up to ten minutes: giving up sooner sends copies.
EMAIL_TIMEOUT = env.int("PLATFORM_MAIL_TIMEOUT", 600)
PLATFORM_MAIL_CONNECTIONS = max(env.int("PLATFORM_MAIL_CONNECTIONS", 4), 1)

# Security

SECRET_KEY = env.str("PLATFORM_SECRET_KEY", "") or paths.generated_secret_key(DATA_DIR)
ALLOWED_HOSTS = [urlsplit(PLATFORM_URL).hostname or "", "localhost", "127.0.0.1", "[::1]"]
CSRF_TRUSTED_ORIGINS = [PLATFORM_URL]
_uses_https = PLATFORM_URL.startswith("https://")
_proxy_count = env.int("PLATFORM_PROXY_COUNT", int(_uses_https))
if _uses_https:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_HOST = urlsplit(PLATFORM_URL).netloc
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
CSRF_FAILURE_VIEW = "capacity_platform.errors.stale_form"
SESSION_COOKIE_AGE = 14 * 3600  # A long shift.
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "img-src": [SELF, "data:"],  # Bootstrap's icons and the TOTP code.
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

# Signing in

AUTH_USER_MODEL = "registry.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 12},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "registry.sign_ins.AccountAdapter"
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_EMAIL_VERIFICATION = "none"  # Only an operator can add an address.
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_REAUTHENTICATION_METHODS = {"password", "mfa"}
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_LOGIN_ON_PASSWORD_RESET = True
ALLAUTH_TRUSTED_PROXY_COUNT = _proxy_count
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_TOTP_ISSUER = "Gas capacity platform"
MFA_TOTP_TOLERANCE = 1

# The API

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["registry.api.access.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["registry.api.access.ByAudience", "api.unknown.KnownInput"],
    "DEFAULT_THROTTLE_CLASSES": ["registry.api.access.PerMinuteThrottle"],
    "DEFAULT_PARSER_CLASSES": ["api.formats.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "api.formats.FirstRenderer",
    "DEFAULT_PAGINATION_CLASS": "api.paging.AfterIdPagination",
    "DEFAULT_SCHEMA_CLASS": "api.schema.SchemaWithErrors",
    "EXCEPTION_HANDLER": "api.errors.handle",
    "NUM_PROXIES": _proxy_count,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Gas capacity platform",
    "DESCRIPTION": "Amounts are decimal strings. Times carry an offset. Periods exclude their end.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,  # Or a generated client would ask for an id to send.
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "POSTPROCESSING_HOOKS": [],  # Enums stay in place, rather than become named components.
}

# Logs: one JSON object a line, on standard error

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "json": {
            "()": "pythonjsonlogger.json.JsonFormatter",
            "format": "%(levelname)s %(name)s %(message)s",
            "rename_fields": {"levelname": "level", "name": "logger"},
            "timestamp": True,
        }
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": env.str("PLATFORM_LOG_LEVEL", "INFO")},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "celery.app.trace": {"level": "WARNING"},
        "celery.worker.strategy": {"level": "WARNING"},
    },
}
