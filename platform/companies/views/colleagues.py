from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from companies import colleagues
from companies.filters import ColleagueFilter
from companies.forms import AccessForm
from exchange.outbound import failures
from registry.access import Request, open_to
from registry.actors import Audience
from registry.forms import PersonForm
from registry.models import Membership, User
from ui.forms import form_page, posted, refusals_flashed, refusals_shown_on
from ui.paging import page_of


@open_to(Audience.ADMINISTRATOR)
def colleague_list(request: Request) -> HttpResponse:
    members = request.actor.party.memberships.select_related("user").order_by("user__email")
    filters = ColleagueFilter(request.GET, members)
    bounced = failures.bounced_invitations().filter(letter__inviter=request.actor.party)
    context = {
        "filters": filters.form,
        "page": page_of(request, filters.qs),
        "bounced": set(bounced.values_list("letter__address", flat=True)),
    }
    return render(request, "companies/colleagues.html", context)


@open_to(Audience.ADMINISTRATOR)
def invite(request: Request) -> HttpResponse:
    form = PersonForm(**posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            user = colleagues.invite(**form.cleaned_data, actor=request.actor, now=timezone.now())
            return _invited(request, user)
    return form_page(request, form, title="Invite a colleague", submit="Invite")


@open_to(Audience.ADMINISTRATOR)
@require_POST
def invite_again(request: Request, pk: int) -> HttpResponse:
    membership = _membership(request, pk)
    colleagues.invite_again(membership=membership, actor=request.actor, now=timezone.now())
    return _invited(request, membership.user)


@open_to(Audience.ADMINISTRATOR)
def change_access(request: Request, pk: int) -> HttpResponse:
    membership = _membership(request, pk)
    form = AccessForm(initial={"access": membership.access}, watched=["access"], **posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            colleagues.change_access(
                membership=membership, **form.cleaned_data, actor=request.actor
            )
            messages.success(request, f"Saved the access of {membership.user}.")
            return redirect("companies:colleagues")
    return render(request, "companies/colleague.html", {"form": form, "membership": membership})


@open_to(Audience.ADMINISTRATOR)
@require_POST
def remove(request: Request, pk: int) -> HttpResponse:
    membership = _membership(request, pk)
    with refusals_flashed(request):
        colleagues.remove(membership=membership, actor=request.actor)
        messages.success(request, f"Removed {membership.user}. Revoke any token that they know.")
    return redirect("companies:colleagues")


def _membership(request: Request, pk: int) -> Membership:
    return get_object_or_404(request.actor.party.memberships, pk=pk)


def _invited(request: Request, user: User) -> HttpResponse:
    if settings.PLATFORM_SENDS_MAIL:
        messages.success(request, f"Sent {user} an invitation.")
    elif user.has_usable_password():
        messages.success(request, f"{user} can sign in with the password that they have.")
    else:
        message = f"This platform sends no e-mail, so its operator is asked to send {user} a link."
        messages.warning(request, message)
    return redirect("companies:colleagues")
