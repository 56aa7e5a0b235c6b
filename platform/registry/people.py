"""Inviting people and changing what they may do."""

import logging

from allauth.account.forms import default_token_generator
from allauth.account.models import EmailAddress
from allauth.account.utils import user_pk_to_url_str
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.urls import reverse

from edigas.codes import Reason
from edigas.faults import Refusal
from registry import audit
from registry.actors import Actor
from registry.models import Membership, Participant, User

logger = logging.getLogger(__name__)


@transaction.atomic
def admit(
    *, email: str, name: str = "", participant: Participant | None, can_act: bool, actor: Actor
) -> User:
    """Make a person, new or known, a member of the participant, or else an operator."""
    user, is_new = User.objects.get_or_create(email=email.lower(), defaults={"name": name})
    if is_new:
        user.set_unusable_password()
        EmailAddress.objects.create(user=user, email=user.email, primary=True, verified=True)
    if participant:
        Membership.objects.update_or_create(
            user=user, participant=participant, defaults={"can_act": can_act}
        )
        capacity = f"{'acting' if can_act else 'read-only'} member of {participant.eic}"
    else:
        user.is_operator = user.is_active = True
        capacity = "operator"
    user.save()
    audit.record(actor, "Admitted a person", f"{user} as {capacity}")
    return user


def password_link(user: User) -> str:
    """Where this person can choose a password, once."""
    arguments = {
        "uidb36": user_pk_to_url_str(user),
        "key": default_token_generator.make_token(user),
    }
    return settings.PLATFORM_URL + reverse("account_reset_password_from_key", kwargs=arguments)


def send_invitation(user: User) -> bool:
    """Whether the e-mail went out."""
    if not settings.PLATFORM_SENDS_MAIL:
        return False
    body = (
        f"You have been given access to the gas capacity platform at {settings.PLATFORM_URL}.\n\n"
        f"Choose your password within three days:\n{password_link(user)}\n"
    )
    try:
        send_mail(f"{settings.EMAIL_SUBJECT_PREFIX}Your invitation", body, None, [user.email])
    except OSError:
        logger.exception("The invitation could not be sent")
        return False
    return True


@transaction.atomic
def update_user(*, user: User, actor: Actor) -> None:
    if user.email == actor.name and not (user.is_operator and user.is_active):
        raise Refusal(Reason.SEMANTIC, "You cannot lock yourself out. Ask another operator.")
    user.save()
    detail = f"{user}: operator {user.is_operator}, may sign in {user.is_active}"
    audit.record(actor, "Changed a person", detail)


@transaction.atomic
def end_membership(*, membership: Membership, actor: Actor) -> None:
    audit.record(actor, "Ended a membership", f"{membership.user} at {membership.participant.eic}")
    membership.delete()


@transaction.atomic
def reset_second_factor(*, user: User, actor: Actor) -> None:
    Authenticator.objects.filter(user=user).delete()
    audit.record(actor, "Reset a second factor", user)
