"""Points and exchange rates."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from registry import market
from registry.access import Request, open_to
from registry.actors import Audience
from registry.filters import PointFilter
from registry.forms import ExchangeRateForm, PointForm, TechnicalDataForm
from registry.models import ExchangeRate, Point
from ui import formats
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
