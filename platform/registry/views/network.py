"""Points, holdings and exchange rates."""

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from registry import market
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience
from registry.filters import CapacityFilter, PointFilter
from registry.forms import ExchangeRateForm, PointForm, TechnicalDataForm
from registry.imports.holdings import COLUMNS
from registry.models import ExchangeRate, Holding, Point, SoldBack
from ui import formats
from ui.downloads import download
from ui.forms import form_page, posted, refusals_shown_on
from ui.paging import page_of


@open_to(Audience.OPERATOR, Audience.TSO)
def point_list(request: Request) -> HttpResponse:
    points = Point.objects.all() if request.actor.is_operator else request.actor.party.points.all()
    filters = PointFilter(request.GET, points.select_related("tso", "adjacent_tso"))
    context = {"filters": filters.form, "page": page_of(request, filters.qs)}
    return render(request, "registry/points.html", context)


@open_to(Audience.OPERATOR)
def edit_point(request: Request, pk: int | None = None) -> HttpResponse:
    point = get_object_or_404(Point, pk=pk) if pk else Point()
    title = f"Edit {point}" if pk else "Add a point"
    form = PointForm(instance=point, **posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            market.save_point(point=point, actor=request.actor)
            messages.success(request, f"Saved {point}: {point.code} ({point.scheme.label}).")
            return redirect("registry:points")
    return form_page(request, form, title=title)


@open_to(Audience.TSO, acting=True)
def edit_technical_data(request: Request, pk: int) -> HttpResponse:
    point = get_object_or_404(Point, pk=pk, tso=request.actor.party)
    form = TechnicalDataForm(instance=point, **posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            market.save_technical_data(point=point, actor=request.actor)
            messages.success(request, f"Saved the technical data of {point}.")
            return redirect("registry:points")
    return form_page(request, form, title=f"Technical data of {point}")


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def holding_list(request: Request) -> HttpResponseBase:
    filters = CapacityFilter(request.GET, Holding.objects.visible_to(request.actor))
    if "format" in request.GET:
        rows = (
            (h.point.tso.eic, h.point.code, h.shipper.eic, h.account, h.direction, h.availability,
             h.start, h.end, h.quantity, h.unit)
            for h in filters.qs
        )  # fmt: skip
        return download(request, "holdings", [column.name for column in COLUMNS], rows)
    deducted = SoldBack.objects.deducted().visible_to(request.actor)
    sales = CapacityFilter(request.GET, deducted).qs
    context = {
        "filters": filters.form,
        "page": page_of(request, filters.qs),
        "sales": page_of(request, sales.reverse(), parameter="sales"),
    }
    if request.actor.is_shipper:
        del filters.form.fields["shipper"]
    return render(request, "registry/holdings.html", context)


@open_to(Audience.OPERATOR)
def exchange_rates(request: Request) -> HttpResponse:
    rates = ExchangeRate.objects.all()
    listed = ", ".join(f"{each.currency} {formats.number(each.rate)}" for each in rates)
    form = ExchangeRateForm(facts={"The list of rates": listed}, **posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            market.set_exchange_rate(**form.cleaned_data, actor=request.actor)
            messages.success(request, "Saved the rate.")
            return redirect("registry:rates")
    context = {"form": form, "rates": rates}
    return render(request, "registry/rates.html", context)
