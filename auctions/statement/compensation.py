"""The statement's second part: what is owed for interruptions."""

from collections.abc import Sequence
from typing import Any

from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from auctions.statement.forms import StatementForm
from auctions.statement.tables import debt_row
from auctions.statement.trades import Debt, by_currency, debts_of
from edigas.gas_days import gas_day_of
from positions import compensation, register
from positions.compensation import Compensation
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience
from spreadsheets.writing import Cents
from ui.downloads import download
from ui.paging import page_of

_HEADINGS = (
    "tso", "point", "shipper", "direction", "availability", "gas_day", "loss", "unit", "by",
    "price", "factor", "currency", "amount", "is_final", "tso_name", "shipper_name",
    "point_name",
)  # fmt: skip
_TOTAL_HEADINGS = ("tso", "tso_name", "shipper", "shipper_name", "rows", "currency", "amount")


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def compensation_page(request: Request) -> HttpResponseBase:
    now = timezone.now()
    form = StatementForm(request.actor, request.GET, gas_day_of(now))
    context: dict[str, Any] = {"filters": form}
    if form.is_valid():
        asked = form.cleaned_data
        lost = register.interruptions(
            request.actor, form.period, now=now, shipper=asked.get("shipper")
        )
        owed = [
            each
            for each in compensation.owed_for(lost, now=now)
            if asked.get("tso") in (None, each.point.tso)
            and asked["currency"] in ("", each.rate.currency)
        ]
        debts = debts_of((e.point.tso, e.shipper, e.rate.currency, e.amount) for e in owed)
        if "format" in request.GET:
            return _download(request, owed, debts, form.days_in_a_name)
        context.update(
            period=form.period,
            sums=by_currency(debts),
            debts=debts,
            page=page_of(request, owed),
            is_final=all(each.is_final for each in owed),
        )
    return render(request, "auctions/compensation.html", context)


def _download(
    request: Request, owed: Sequence[Compensation], debts: Sequence[Debt], days: str
) -> HttpResponseBase:
    if request.GET.get("rows") == "totals":
        return download(
            request, f"compensation-totals-{days}", _TOTAL_HEADINGS, map(debt_row, debts)
        )
    return download(request, f"compensation-{days}", _HEADINGS, map(_cells, owed))


def _cells(owed: Compensation) -> tuple[object, ...]:
    point, rate = owed.point, owed.rate
    return (
        point.tso.eic, point.code, owed.shipper.eic, owed.direction, owed.availability,
        owed.gas_day, owed.loss, rate.unit, rate.by, rate.price, rate.factor, rate.currency,
        Cents(owed.amount), "yes" if owed.is_final else "no", point.tso.name, owed.shipper.name,
        point.name,
    )  # fmt: skip
