"""Inviting people and changing what they may do."""

from datetime import datetime
from typing import Any

from allauth.account.forms import default_token_generator
from allauth.account.models import EmailAddress
from allauth.account.utils import user_pk_to_url_str
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse

from edigas.codes import Reason
from edigas.faults import Refusal
from registry import audit, mail
from registry.actors import Actor
from registry.models import Membership, Participant, User

ADMITTED = "Admitted a person"


@transaction.atomic
def admit(
    *,
    email: str,
    name: str = "",
    participant: Participant | None,
    can_act: bool,
    is_administrator: bool = False,
    actor: Actor,
) -> User:
    """Make a person, new or known, a member of the participant, or else an operator."""
    user, is_new = User.objects.get_or_create(email=email.lower(), defaults={"name": name})
    if is_new:
        user.set_unusable_password()
        EmailAddress.objects.create(user=user, email=user.email, primary=True, verified=True)
    if participant:
        if not is_administrator and list(administrators_of(participant)) == [user]:
            raise Refusal(
                Reason.SEMANTIC,
                f"{user} is the only administrator of {participant}, and would no longer be one. "
                "Invite them as administrator, or make someone else one first.",
            )
        rights = {"can_act": can_act, "is_administrator": is_administrator}
        membership, _ = Membership.objects.update_or_create(
            user=user, participant=participant, defaults=rights
        )
        capacity = f"{membership.access.label.lower()} of {participant.eic}"
    else:
        user.is_operator = user.is_active = True
        capacity = "operator"
    user.save()
    audit.record(actor, ADMITTED, f"{user} as {capacity}")
    return user


def administrators_of(participant: Participant) -> QuerySet[User]:
    """Those who can sign in."""
    return User.objects.filter(
        is_active=True, memberships__participant=participant, memberships__is_administrator=True
    )


def rights_of(access: str) -> dict[str, Any]:
    """A level of access, as `admit` takes it."""
    return {
        "can_act": access != Membership.Access.READING,
        "is_administrator": access == Membership.Access.ADMINISTRATOR,
    }


def password_link(user: User) -> str:
    """Where this person can choose a password, once."""
    arguments = {
        "uidb36": user_pk_to_url_str(user),
        "key": default_token_generator.make_token(user),
    }
    return settings.PLATFORM_URL + reverse("account_reset_password_from_key", kwargs=arguments)


def send_password_link(user: User, *, now: datetime) -> bool:
    """Whether an e-mail is on its way."""
    platform = f"the gas capacity platform at {settings.PLATFORM_URL}"
    if user.has_usable_password():
        subject = "Choose a new password"
        lead = f"The operator of {platform} has sent you a link for a new password."
    else:
        subject, lead = "Your invitation", f"You have been given access to {platform}."
    body = f"{lead}\n\nChoose your password within three days:\n{password_link(user)}\n"
    return mail.queue(mail.Mail(to=user.email, subject=subject, body=body), now=now)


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
    deleted, _ = Authenticator.objects.filter(user=user).delete()
    if not deleted:
        raise Refusal(Reason.SUPERSEDED, f"{user} is already without a second factor.")
    audit.record(actor, "Reset a second factor", user)
