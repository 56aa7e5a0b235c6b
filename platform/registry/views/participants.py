from django.conf import settings
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from edigas.codes import Role
from registry import audit, market, tokens
from registry.access import Request, open_to
from registry.actors import Actor, Audience
from registry.filters import ParticipantFilter
from registry.forms import ParticipantForm, TokenForm
from registry.models import ApiToken, Participant
from ui.forms import Form, form_page, posted, refusals_flashed, refusals_shown_on
from ui.paging import page_of
from ui.sendings import took_effect

_TO_ADD = {"tso": ("a TSO", Role.TSO), "shipper": ("a shipper", Role.SHIPPER)}


@open_to(Audience.OPERATOR)
def participant_list(request: Request) -> HttpResponse:
    filters = ParticipantFilter(request.GET, Participant.objects.all())
    context = {"filters": filters.form, "page": page_of(request, filters.qs)}
    return render(request, "registry/participants.html", context)


@open_to(Audience.OPERATOR)
def participant_detail(request: Request, pk: int) -> HttpResponse:
    participant = get_object_or_404(Participant, pk=pk)
    memberships = participant.memberships.select_related("user").order_by("user__email")
    context = {
        "participant": participant,
        "memberships": page_of(request, memberships, parameter="people", size=5),
        "offers_as4": bool(settings.PLATFORM_AS4_KEYS),
        "tokens": page_of(request, participant.tokens.for_listing(), parameter="tokens", size=4),
    }
    return render(request, "registry/participant.html", context)


@open_to(Audience.OPERATOR)
def edit_participant(request: Request, pk: int | None = None) -> HttpResponse:
    participant = get_object_or_404(Participant, pk=pk) if pk else Participant()
    what, role = _TO_ADD.get(request.GET.get("role", ""), ("a participant", None))
    title = f"Edit {participant}" if pk else f"Add {what}"
    form = ParticipantForm(
        instance=participant, initial={} if pk else {"role": role}, **posted(request)
    )
    if form.is_valid():
        with refusals_shown_on(form):
            market.save_participant(participant=participant, actor=request.actor)
            messages.success(request, f"Saved {participant}.")
            return redirect(participant)
    return form_page(request, form, title=title)


@open_to(Audience.OPERATOR)
@require_POST
def set_suspended(request: Request, pk: int, suspended: bool) -> HttpResponse:
    participant = get_object_or_404(Participant, pk=pk)
    with refusals_flashed(request):
        market.set_suspended(participant=participant, suspended=suspended, actor=request.actor)
        state = "suspended" if suspended else "active again"
        messages.success(request, f"{participant} is {state}.")
    return redirect(participant)


@open_to(Audience.OPERATOR, Audience.ADMINISTRATOR)
def rotate_secret(request: Request, pk: int) -> HttpResponse:
    participant = get_object_or_404(_managed_by(request.actor), pk=pk)
    title = f"New signing secret for {participant}"
    replaced = audit.latest("Rotated a signing secret", detail=participant.eic)
    form = Form(facts={"Its last replacement": replaced}, **posted(request))
    if not form.is_valid():
        lead = "Pushes are signed with the new secret at once, so have the receiver ready for it."
        return form_page(request, form, title=title, lead=lead, submit="Replace the secret")
    secret = market.rotate_secret(participant=participant, actor=request.actor)
    return shown_once(request, title, secret, _back(request, participant, "companies:connection"))


@open_to(Audience.OPERATOR, Audience.ADMINISTRATOR)
def issue_token(request: Request, pk: int) -> HttpResponse:
    participant = get_object_or_404(_managed_by(request.actor), pk=pk)
    title = f"New API token for {participant}"
    last = participant.tokens.order_by("id").last()
    form = TokenForm(facts={"The last one issued": last}, **posted(request))
    if form.is_valid():
        name = form.cleaned_data["name"]
        secret = tokens.issue_token(participant=participant, name=name, actor=request.actor)
        return shown_once(request, title, secret, _back(request, participant, "companies:tokens"))
    return form_page(request, form, title=title, submit="Issue the token")


@open_to(Audience.OPERATOR, Audience.ADMINISTRATOR)
@require_POST
def revoke_token(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(ApiToken, pk=pk, participant__in=_managed_by(request.actor))
    if token.revoked_at:
        messages.info(request, f"The {token} is already revoked.")
    else:
        tokens.revoke_token(token=token, actor=request.actor, now=timezone.now())
        messages.success(request, f"Revoked {token}.")
    return redirect(_back(request, token.participant, "companies:tokens"))


def shown_once(request: Request, title: str, secret: str, back: str) -> HttpResponse:
    context = {"title": title, "secret": secret, "back": back}
    return took_effect(render(request, "registry/shown_once.html", context), result_url=back)


def _managed_by(actor: Actor) -> QuerySet[Participant]:
    everyone = Participant.objects.all()
    return everyone if actor.is_operator else everyone.filter(pk=actor.party.pk)


def _back(request: Request, participant: Participant, own_page: str) -> str:
    return participant.get_absolute_url() if request.actor.is_operator else reverse(own_page)
