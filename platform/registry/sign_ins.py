"""Fits django-allauth to the platform, and puts what it does into the audit trail."""

from typing import Any
from urllib.parse import urlsplit

from allauth.account import signals as account_signals
from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa import signals as mfa_signals
from allauth.mfa.stages import AuthenticateStage
from allauth.mfa.utils import is_mfa_enabled
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import signals as auth_signals
from django.http import HttpRequest
from django.utils import timezone

from registry import audit, mail
from registry.actors import Actor
from registry.models import User

_ACTIONS = {
    auth_signals.user_logged_in: "Signed in",
    account_signals.password_changed: "Changed password",
    account_signals.password_reset: "Reset password",
    mfa_signals.authenticator_added: "Added a second factor",
    mfa_signals.authenticator_removed: "Removed a second factor",
}


class CodeStage(AuthenticateStage):
    def is_resumable(self, request: HttpRequest) -> bool:
        """With no second factor left, the code prompt and the sign-in page would redirect to
        each other for ever."""
        if is_mfa_enabled(self.login.user):
            return True
        self.abort()
        messages.info(request, "Your second factor has been reset. Sign in again.")
        return False


class AccountAdapter(DefaultAccountAdapter):
    def get_login_stages(self) -> list[str]:
        ours = {"allauth.mfa.stages.AuthenticateStage": f"{__name__}.CodeStage"}
        return [ours.get(stage, stage) for stage in super().get_login_stages()]

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def format_email_subject(self, subject: str) -> str:
        return subject  # The outbox adds the prefix.

    def get_reset_password_from_key_url(self, key: str) -> str:
        """Behind a proxy, the request's own host may be the loopback address."""
        return settings.PLATFORM_URL + str(
            urlsplit(super().get_reset_password_from_key_url(key)).path
        )

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        """Queued, so that any address gets the same answer, even with the mail server down."""
        host = urlsplit(settings.PLATFORM_URL).netloc
        context = {"email": email, "current_site": {"name": host, "domain": host}, **context}
        rendered = self.render_mail(template_prefix, email, context)
        mail.queue(
            mail.Mail(to=email, subject=rendered.subject, body=rendered.body), now=timezone.now()
        )


def _record(signal: Any, user: User, **_: Any) -> None:
    audit.record(Actor(user.email), _ACTIONS[signal])


for _signal in _ACTIONS:
    _signal.connect(_record)
