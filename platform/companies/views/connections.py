"""A company's own connection and tokens."""

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from companies import connections
from companies.forms import As4Form, EdigasForm, EndpointForm
from companies.models import ConnectionRequest
from exchange.as4 import agreements
from exchange.delivering import connections as exchange_connections
from exchange.models import Agreement
from exchange.views.operations import report
from registry import market
from registry.access import Request, open_to
from registry.actors import Audience
from registry.models import Participant
from ui.forms import Form, form_page, posted, refusals_flashed, refusals_shown_on
from ui.paging import page_of

Kind = ConnectionRequest.Kind
State = ConnectionRequest.State


@open_to(Audience.ADMINISTRATOR)
def connection(request: Request) -> HttpResponse:
    company = request.actor.party
    latest = (company.connection_requests.filter(kind=kind).first() for kind in Kind)
    unmet = [each for each in latest if each and each.state in (State.WAITING, State.DECLINED)]
    context = {
        "participant": company,
        "unmet": unmet,
        "offers_as4": bool(settings.PLATFORM_AS4_KEYS),
        "agreements": company.agreements.alive(),
    }
    return render(request, "companies/connection.html", context)


@open_to(Audience.ADMINISTRATOR)
@require_POST
def test_connection(request: Request) -> HttpResponse:
    checks = exchange_connections.test(request.actor.party, actor=request.actor)
    for check in checks:
        report(request, check)
    if not checks:
        messages.info(request, "There is no approved endpoint to test.")
    return redirect("companies:connection")


@open_to(Audience.ADMINISTRATOR)
def choose_edigas_version(request: Request) -> HttpResponse:
    # A copy, since a form writes even what it refuses onto its instance.
    company = Participant.objects.get(pk=request.actor.party.pk)
    form = EdigasForm(instance=company, **posted(request))
    if form.is_valid():
        market.save_edigas_choices(participant=company, actor=request.actor)
        messages.success(
            request, f"Your documents are in {company.edigas_version.label} from now on."
        )
        return redirect("companies:connection")
    return form_page(request, form, title="Edig@s version")


@open_to(Audience.ADMINISTRATOR)
def token_list(request: Request) -> HttpResponse:
    company = request.actor.party
    context = {"participant": company, "tokens": page_of(request, company.tokens.for_listing())}
    return render(request, "companies/tokens.html", context)


@open_to(Audience.ADMINISTRATOR)
def ask(request: Request, kind: Kind) -> HttpResponse:
    waiting = request.actor.party.connection_requests.waiting().filter(kind=kind).first()
    bound = {"facts": {"The request that is waiting": waiting}, **posted(request)}
    if kind == Kind.PUSH:
        form: Form = EndpointForm(**bound)
    elif settings.PLATFORM_AS4_KEYS:
        present = Agreement.objects.for_sending(request.actor.party.pk, timezone.now())
        form = As4Form(initial={"endpoint": present and present.endpoint}, **bound)
    else:
        messages.warning(request, "This platform is not set up for AS4.")
        return redirect("companies:connection")
    if form.is_valid():
        with refusals_shown_on(form):
            connections.ask(kind=kind, **form.cleaned_data, actor=request.actor, now=timezone.now())
            messages.success(request, "Your request is with the operator.")
            return redirect("companies:connection")
    context = {"form": form, "title": f"New connection by {kind.label}"}
    return render(request, "companies/ask.html", context)


@open_to(Audience.ADMINISTRATOR)
@require_POST
def withdraw(request: Request, pk: int) -> HttpResponse:
    asked = get_object_or_404(request.actor.party.connection_requests, pk=pk)
    with refusals_flashed(request):
        connections.withdraw(asked=asked, actor=request.actor, now=timezone.now())
        messages.success(request, "Your request is withdrawn.")
    return redirect("companies:connection")


@open_to(Audience.ADMINISTRATOR)
def stop_pushes(request: Request) -> HttpResponse:
    form = Form(facts={"Your endpoint": request.actor.party.endpoint}, **posted(request))
    if form.is_valid():
        market.set_endpoint(participant=request.actor.party, endpoint="", actor=request.actor)
        messages.success(request, "Documents are no longer pushed to you.")
        return redirect("companies:connection")
    lead = (
        "Your documents, curtailments among them, will still reach your mailbox. "
        "To have them pushed again, you will need the operator’s approval."
    )
    return form_page(request, form, title="Stop HTTP push", lead=lead, submit="Stop pushing")


@open_to(Audience.ADMINISTRATOR)
@require_POST
def switch_agreement(request: Request, pk: int) -> HttpResponse:
    with refusals_flashed(request):
        agreements.use(_standby(request, pk), actor=request.actor, now=timezone.now())
        messages.success(request, "Documents go by this agreement from now on.")
    return redirect("companies:connection")


@open_to(Audience.ADMINISTRATOR)
@require_POST
def retire_agreement(request: Request, pk: int) -> HttpResponse:
    agreements.retire(_standby(request, pk), actor=request.actor, now=timezone.now())
    messages.success(request, "Nothing travels under that agreement any more.")
    return redirect("companies:connection")


def _standby(request: Request, pk: int) -> Agreement:
    """To bring a retired agreement back would be to pass over the operator's approval."""
    return get_object_or_404(request.actor.party.agreements, pk=pk, state=Agreement.State.STANDBY)
