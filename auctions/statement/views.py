from typing import Any

from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from auctions.models import Allocation
from auctions.statement import tables
from auctions.statement.forms import StatementForm
from auctions.statement.trades import all_of, by_currency, debts_for
from edigas.gas_days import gas_day_of
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience
from ui.downloads import download
from ui.paging import page_of


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def statement(request: Request, *, itemised: bool = False) -> HttpResponseBase:
    today = gas_day_of(timezone.now())
    form = StatementForm(request.actor, request.GET, today)
    context: dict[str, Any] = {"filters": form, "itemised": itemised}
    if not form.is_valid():
        return render(request, "auctions/statement.html", context)
    trades = all_of(form.trades())
    if "format" in request.GET:
        return _download(request, trades, form.days_in_a_name)
    debts = debts_for(trades)
    page = page_of(request, trades if itemised else debts)
    context.update(period=form.period, sums=by_currency(debts), page=page)
    return render(request, "auctions/statement.html", context)


def _download(request: Request, trades: list[Allocation], days: str) -> HttpResponseBase:
    if request.GET.get("rows") == "totals":
        totals = map(tables.debt_row, debts_for(trades))
        return download(request, f"statement-totals-{days}", tables.DEBT_HEADINGS, totals)
    rows = map(tables.trade_row, trades)
    return download(request, f"statement-{days}", tables.TRADE_HEADINGS, rows)
