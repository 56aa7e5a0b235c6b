from collections.abc import Iterable

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from registry import audit, people
from registry.access import CAPACITY_KEY, Request, open_to
from registry.actors import Audience
from registry.filters import AuditFilter, UserFilter
from registry.forms import InvitationForm, OperatorContactForm, SecurityPolicyForm, UserForm
from registry.models import (
    AuditEntry,
    Membership,
    OperatorContact,
    Participant,
    SecurityPolicy,
    User,
)
from registry.views.participants import shown_once
from ui.forms import form_page, posted, refusals_flashed, refusals_shown_on
from ui.paging import page_of


@open_to(Audience.SIGNED_IN)
@require_POST
def switch_capacity(request: Request) -> HttpResponse:
    if (chosen := request.POST.get("capacity")) in request.capacities:
        request.session[CAPACITY_KEY] = chosen
    return redirect("home")


@open_to(Audience.OPERATOR)
def user_list(request: Request) -> HttpResponse:
    filters = UserFilter(request.GET, User.objects.prefetch_related("memberships__participant"))
    context = {"filters": filters.form, "page": page_of(request, filters.qs)}
    return render(request, "registry/users.html", context)


@open_to(Audience.OPERATOR)
def invite(request: Request) -> HttpResponse:
    facts = {"The last invitation": audit.latest(people.ADMITTED)}
    form = InvitationForm(initial=request.GET.dict(), facts=facts, **posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            return _admit(request, **form.cleaned_data)
    return form_page(request, form, title="Invite a person", submit="Invite")


def _admit(
    request: Request, *, email: str, name: str, access: str, participant: Participant | None
) -> HttpResponse:
    before = Membership.objects.filter(user__email=email.lower(), participant=participant).first()
    rights = people.rights_of(access)
    user = people.admit(
        email=email, name=name, participant=participant, **rights, actor=request.actor
    )
    if before and before.access != access:
        change = f"was {before.access.label}, and is now {Membership.Access(access).label}"
        messages.warning(request, f"{user} was a member already. Their access {change}.")
    elif user.has_usable_password():
        messages.success(request, f"{user} already has a password, and now has this access too.")
    return (
        redirect("registry:users") if user.has_usable_password() else _hand_over_link(request, user)
    )


@open_to(Audience.OPERATOR)
@require_POST
def send_password_link(request: Request, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    audit.record(request.actor, "Issued a password link", user)
    return _hand_over_link(request, user)


def _hand_over_link(request: Request, user: User) -> HttpResponse:
    if people.send_password_link(user, now=timezone.now()):
        messages.success(request, f"Sent {user} a link to choose a password.")
        return redirect("registry:users")
    messages.warning(request, "This platform sends no e-mail. Pass this link on yourself.")
    return shown_once(
        request, f"Password link for {user}", people.password_link(user), reverse("registry:users")
    )


@open_to(Audience.OPERATOR)
def edit_user(request: Request, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    form = UserForm(instance=user, **posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            people.update_user(user=user, actor=request.actor)
            messages.success(request, f"Saved {user}.")
            _warn_if_the_last_administrator(request, user.memberships.all())
            return redirect("registry:users")
    memberships = user.memberships.select_related("participant")
    context = {"form": form, "person": user, "memberships": memberships}
    return render(request, "registry/user.html", context)


@open_to(Audience.OPERATOR)
@require_POST
def end_membership(request: Request, pk: int) -> HttpResponse:
    membership = get_object_or_404(Membership, pk=pk)
    people.end_membership(membership=membership, actor=request.actor)
    messages.success(request, f"{membership.user} is no longer with {membership.participant}.")
    _warn_if_the_last_administrator(request, [membership])
    return redirect("registry:user", membership.user_id)


def _warn_if_the_last_administrator(request: Request, memberships: Iterable[Membership]) -> None:
    """Only a warning, since someone who has left the company must be shut out regardless."""
    for each in memberships:
        if each.is_administrator and not people.administrators_of(each.participant).exists():
            messages.warning(request, f"{each.participant} has no administrator now. Invite one.")


@open_to(Audience.OPERATOR)
@require_POST
def reset_second_factor(request: Request, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    with refusals_flashed(request):
        people.reset_second_factor(user=user, actor=request.actor)
        messages.success(request, f"{user} can now set up two-factor authentication afresh.")
    return redirect("registry:user", pk)


@open_to(Audience.OPERATOR)
def security_policy(request: Request) -> HttpResponse:
    form = SecurityPolicyForm(instance=SecurityPolicy.current(), **posted(request))
    if form.is_valid():
        audit.save_settings(request.actor, form.instance)
        messages.success(request, "Saved the security policy.")
        return redirect("registry:users")
    return form_page(request, form, title="Security policy")


@open_to(Audience.OPERATOR)
def edit_operator_contact(request: Request) -> HttpResponse:
    form = OperatorContactForm(instance=OperatorContact.current(), **posted(request))
    if form.is_valid():
        audit.save_settings(request.actor, form.instance)
        messages.success(request, "Saved your contact details.")
        return redirect("home")
    lead = "These stand at the foot of every page, the public ones too."
    return form_page(request, form, title="The operator’s contact details", lead=lead)


@open_to(Audience.OPERATOR)
def audit_trail(request: Request) -> HttpResponse:
    entries = AuditEntry.objects.select_related("on_behalf_of").order_by("-id")
    filters = AuditFilter(request.GET, entries)
    context = {"filters": filters.form, "search": filters, "page": page_of(request, filters.qs)}
    return render(request, "registry/audit.html", context)
