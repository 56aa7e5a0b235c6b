"""What has been loaded: holdings, nominations, tariffs, and the loads themselves."""

import django_filters
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from edigas.codes import Unit
from edigas.gas_days import gas_day_of
from positions.loads import holdings, nominations, tariffs
from positions.models import Holding, Load, Nomination, SoldBack, Tariff
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience
from registry.filters import CapacityFilter, GasDayFilter, SearchFilter
from registry.quantities import exactly
from ui.downloads import download
from ui.paging import page_of

_LOADS_SHOWN = 3


class TariffFilter(django_filters.FilterSet):
    point = SearchFilter("point__code", "point__name", label="Point")
    gas_day = GasDayFilter(label="Gas day")


class LoadFilter(django_filters.FilterSet):
    kind = django_filters.ChoiceFilter(label="Kind of file", choices=Load.Kind.choices)
    point = SearchFilter("point_names", label="Point")


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def holding_list(request: Request) -> HttpResponseBase:
    actor = request.actor
    filters = CapacityFilter(request.GET, Holding.objects.visible_to(actor))
    if "format" in request.GET:
        rows = (
            (h.point.tso.eic, h.point.code, h.shipper.eic, h.account, h.direction, h.availability,
             h.start, h.end, h.quantity, h.unit, h.contract, h.contracted_at)
            for h in filters.qs
        )  # fmt: skip
        return download(request, "holdings", [each.name for each in holdings.COLUMNS], rows)
    sales = CapacityFilter(request.GET, SoldBack.objects.deducted().visible_to(actor)).qs
    context = {
        "filters": filters.form,
        "page": page_of(request, filters.qs),
        "sales": page_of(request, sales.reverse(), parameter="sales"),
        "loads": Load.objects.visible_to(actor).filter(kind=Load.Kind.HOLDINGS)[:_LOADS_SHOWN],
    }
    if actor.is_shipper:
        del filters.form.fields["shipper"]
    return render(request, "positions/holdings.html", context)


@open_to(Audience.OPERATOR, Audience.TSO)
def load_list(request: Request) -> HttpResponse:
    filters = LoadFilter(request.GET, Load.objects.visible_to(request.actor))
    context = {"filters": filters.form, "page": page_of(request, filters.qs)}
    return render(request, "positions/loads.html", context)


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def nomination_list(request: Request) -> HttpResponseBase:
    query = {"gas_day": gas_day_of(timezone.now()), **request.GET.dict()}
    known = Nomination.objects.known().visible_to(request.actor)
    filters = CapacityFilter(query, known.order_by("point", "account", "direction", "start"))
    if "format" in request.GET:
        rows = (
            (n.point.tso.eic, n.point.code, n.account, n.direction, n.start, n.end,
             *exactly(n.quantity, Unit.KWH_PER_HOUR))
            for n in filters.qs
        )  # fmt: skip
        return download(request, "nominations", [each.name for each in nominations.COLUMNS], rows)
    if request.actor.is_shipper:
        del filters.form.fields["shipper"]
    page = page_of(request, filters.qs)
    shown = [(each, *exactly(each.quantity, Unit.KWH_PER_HOUR)) for each in page]
    context = {"filters": filters.form, "page": page, "nominations": shown}
    return render(request, "positions/nominations.html", context)


@open_to(Audience.OPERATOR, Audience.TSO)
def tariff_list(request: Request) -> HttpResponseBase:
    known = Tariff.objects.known().select_related("point__tso").order_by("point", "-start", "id")
    own = known.filter(point__tso=request.actor.party) if request.actor.is_tso else known
    filters = TariffFilter(request.GET, own)
    if "format" in request.GET:
        rows = (
            (t.point.tso.eic, t.point.code, t.direction, t.availability, t.start, t.end, t.price,
             t.unit, t.currency, t.factor, t.by)
            for t in filters.qs
        )  # fmt: skip
        return download(request, "tariffs", [each.name for each in tariffs.COLUMNS], rows)
    context = {"filters": filters.form, "page": page_of(request, filters.qs)}
    return render(request, "positions/tariffs.html", context)
