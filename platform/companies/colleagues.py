"""What an administrator may do about the company's people.

A person's account may serve other participants too. So an administrator never sees a password
link, and changes nothing but the membership.
"""

from datetime import datetime

from django.conf import settings
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db import transaction
from django.urls import reverse

from edigas.codes import Reason
from edigas.faults import Refusal
from exchange.outbound import alerts
from registry import audit, mail, people
from registry.actors import Actor
from registry.models import Membership, User

NEEDS_A_LINK = alerts.Trouble(
    "password link needed",
    lambda: User.objects.filter(
        password__startswith=UNUSABLE_PASSWORD_PREFIX, is_active=True, memberships__isnull=False
    ),
)


@transaction.atomic
def invite(*, email: str, name: str, access: str, actor: Actor, now: datetime) -> User:
    if actor.party.memberships.filter(user__email=email.lower()).exists():
        raise Refusal(Reason.SEMANTIC, f"{email} is already a member of {actor.party}.")
    rights = people.rights_of(access)
    user = people.admit(email=email, name=name, participant=actor.party, **rights, actor=actor)
    _send_invitation(user, actor, now)
    return user


@transaction.atomic
def invite_again(*, membership: Membership, actor: Actor, now: datetime) -> None:
    audit.record(actor, "Repeated an invitation", membership.user)
    _send_invitation(membership.user, actor, now)


@transaction.atomic
def change_access(*, membership: Membership, access: str, actor: Actor) -> None:
    _require_someone_else(membership, actor)
    rights = people.rights_of(access)
    Membership.objects.filter(pk=membership.pk).update(**rights)
    detail = f"{membership.user} to {Membership.Access(access).label.lower()}"
    audit.record(actor, "Changed a colleague's access", detail)


def remove(*, membership: Membership, actor: Actor) -> None:
    _require_someone_else(membership, actor)
    people.end_membership(membership=membership, actor=actor)


def _require_someone_else(membership: Membership, actor: Actor) -> None:
    """So that the company keeps an administrator."""
    if membership.user.email == actor.name:
        message = "You cannot change or end your own access. Ask another administrator."
        raise Refusal(Reason.SEMANTIC, message)


def _send_invitation(user: User, actor: Actor, now: datetime) -> None:
    is_new = not user.has_usable_password()
    way_in = (
        f"Choose your password within three days:\n{people.password_link(user)}"
        if is_new
        else f"Sign in as usual, and switch to it in the account menu:\n{settings.PLATFORM_URL}/"
    )
    invited = f"{actor.name} has invited {user} to join {actor.party}"
    body = f"{invited} on the gas capacity platform.\n\n{way_in}\n"
    subject = f"Your invitation to {actor.party}"
    invitation = mail.Mail(to=user.email, subject=subject, body=body, inviter=actor.party)
    if not mail.queue(invitation, now=now) and is_new:
        alerts.raise_alert(
            to=[alerts.OPERATORS],
            subject=f"Pass a password link on to {user}",
            body=f"{invited}, but the platform sends no e-mail.",
            path=reverse("registry:user", args=[user.pk]),
            cause=NEEDS_A_LINK.of(user),
            now=now,
        )
