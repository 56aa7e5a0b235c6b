"""AS4 agreements. Operators keep them, and a participant may read its own."""

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_POST

from exchange.as4 import agreements, certificates, keyring, sheet
from exchange.as4.forms import AgreementForm, RouteForm, RouteFormSet, TermsForm
from exchange.delivering import connections
from exchange.models import Agreement
from exchange.views.operations import report
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience
from ui.forms import posted, refusals_flashed, refusals_shown_on
from ui.paging import page_of

_PINGS_SHOWN = 5


@open_to(Audience.OPERATOR)
def agreement_list(request: Request) -> HttpResponse:
    listed = Agreement.objects.select_related("participant").order_by("participant__name", "-id")
    context = {
        "page": page_of(request, listed),
        "is_on": bool(settings.PLATFORM_AS4_KEYS),
        "keys": keyring.files() if settings.PLATFORM_AS4_KEYS else [],
    }
    return render(request, "exchange/as4/agreements.html", context)


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def agreement_detail(request: Request, pk: int) -> HttpResponse:
    agreement = _visible(request, pk)
    pings = agreement.transmissions.filter(message=None).for_listing().order_by("-id")
    context = {
        "agreement": agreement,
        "certificates": certificates.pinned_by(agreement),
        "parameters": sheet.parameters(agreement),
        "pings": pings[:_PINGS_SHOWN],
        "others": agreement.participant.agreements.exclude(pk=pk),
    }
    return render(request, "exchange/as4/agreement.html", context)


@open_to(Audience.OPERATOR)
def add_agreement(request: Request) -> HttpResponse:
    if not settings.PLATFORM_AS4_KEYS:
        return redirect("exchange:agreements")
    last = Agreement.objects.order_by("id").last()
    facts = {"The last agreement added": last and f"number {last.pk}, with {last.participant}"}
    form = AgreementForm(initial=request.GET.dict(), facts=facts, **posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            added = agreements.add(**form.cleaned_data, actor=request.actor, now=timezone.now())
            messages.success(request, "Send the partner the parameter sheet, then ping it.")
            return redirect(added)
    return render(request, "exchange/as4/add.html", {"form": form})


@open_to(Audience.OPERATOR)
def edit_agreement(request: Request, pk: int) -> HttpResponse:
    agreement = _visible(request, pk)
    initial = {
        "endpoint": agreement.endpoint,
        "key_reference": agreement.key_reference,
        "clients": agreement.clients.all(),
        "tls_key": agreement.tls_key,
        "retry_count": agreement.retry_count or None,
        "retry_interval_seconds": agreement.retry_interval_seconds or None,
    }
    in_force = "; ".join(sorted(f"{each.document_code} {each}" for each in agreement.routes.all()))
    form = TermsForm(
        initial=initial, watched=initial, facts={"The list of routes": in_force}, **posted(request)
    )
    routes = RouteFormSet(
        **posted(request), initial=agreement.routes.values(*RouteForm.base_fields)
    )
    if form.is_valid() and routes.is_valid():
        with refusals_shown_on(form):
            endpoint = form.cleaned_data.pop("endpoint")
            terms = agreements.Terms(**form.cleaned_data, routes=routes.routes)
            agreements.change(agreement, endpoint=endpoint, terms=terms, actor=request.actor)
            messages.success(request, "The agreement is changed.")
            return redirect(agreement)
    context = {"agreement": agreement, "form": form, "routes": routes}
    return render(request, "exchange/as4/edit.html", context)


@open_to(Audience.OPERATOR)
@require_POST
def ping(request: Request, pk: int) -> HttpResponse:
    agreement = _visible(request, pk)
    report(request, connections.ping(agreement, actor=request.actor))
    return redirect(agreement)


@open_to(Audience.OPERATOR)
@require_POST
def use(request: Request, pk: int) -> HttpResponse:
    agreement = _visible(request, pk)
    if agreement.is_in_use:
        messages.info(request, "This agreement is already in use.")
        return redirect(agreement)
    with refusals_flashed(request):
        agreements.use(agreement, actor=request.actor, now=timezone.now())
        messages.success(request, "Documents go by this agreement from now on.")
    return redirect(agreement)


@open_to(Audience.OPERATOR)
@require_POST
def retire(request: Request, pk: int) -> HttpResponse:
    agreement = _visible(request, pk)
    if agreement.is_retired:
        messages.info(request, "This agreement is already retired.")
    else:
        agreements.retire(agreement, actor=request.actor, now=timezone.now())
        messages.success(request, "Nothing travels under this agreement any more.")
    return redirect(agreement)


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def agreement_sheet(request: Request, pk: int) -> HttpResponse:
    return _text_file(f"as4-agreement-{pk}.txt", sheet.of_agreement(_visible(request, pk)))


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def platform_sheet(request: Request) -> HttpResponse:
    with refusals_flashed(request):
        return _text_file("as4-parameters.txt", sheet.of_platform(timezone.now()))
    return redirect("home")


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def own_certificate(request: Request, fingerprint: str) -> HttpResponse:
    for each in keyring.files() if settings.PLATFORM_AS4_KEYS else []:
        if each.certificate and each.fingerprint == fingerprint:
            return _text_file(f"{settings.PLATFORM_EIC}.pem", certificates.as_pem(each.certificate))
    raise Http404


def _visible(request: Request, pk: int) -> Agreement:
    return get_object_or_404(Agreement.objects.visible_to(request.actor), pk=pk)


def _text_file(name: str, text: str) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(text, "text/plain; charset=utf-8", headers=headers)
