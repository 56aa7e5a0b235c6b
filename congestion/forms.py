from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.http import QueryDict

from auctions.mechanisms import mechanisms_with
from congestion import buying
from congestion.buying import BuyBack
from congestion.models import Congestion
from congestion.need import Need
from curtailment.forms.board import CutFields
from edigas.codes import EURO, Cause, Direction, Mechanism, Unit
from outages.forms import PublicityFields
from registry.models import Participant, Point
from registry.uploads.forms import SpreadsheetForm
from ui.fields import AmountField, CodeField, CurrencyField, PriceField
from ui.forms import Form, digest_of, refusals_shown_on, shown_when, side_by_side
from ui.periods import EndField, MomentField, PeriodEntry, StartField
from ui.pickers import Picker

_CAPPED = mechanisms_with("cap")
_STARTED = mechanisms_with("start_price", "posted_price")


class CongestionForm(CutFields):
    reference = forms.CharField(max_length=35, widget=forms.HiddenInput)
    point = forms.ModelChoiceField(
        Point.objects.none(), empty_label="Choose a point", widget=Picker
    )
    direction = CodeField(Direction, initial=Direction.ENTRY)
    capacity = AmountField(label="New capacity in total")
    unit = CodeField(Unit, initial=Unit.KWH_PER_HOUR)
    cause = CodeField(Cause, label="Reason", initial=Cause.UNPLANNED)
    start = StartField()
    end = EndField()
    notify_at = MomentField(
        label="Send the cut on",
        required=False,
        help_text="For planned work. It is then worked out from what is held. Empty: now.",
    )

    def __init__(self, tso: Participant, **kwargs: Any) -> None:
        last = Congestion.objects.filter(tso=tso).order_by("id").last()
        super().__init__(facts={"Your last order": last and f"{last} at {last.point}"}, **kwargs)
        self.tso = tso
        self.fields["point"].queryset = tso.points.all()  # type: ignore[attr-defined]

    def layout(self) -> Layout:
        return Layout(
            "reference",
            side_by_side("point", "direction", "cause"),
            side_by_side("capacity", "unit", "basis"),
            PeriodEntry(),
            side_by_side("notify_at", "reason"),
            "publish",
            "remark",
            "keeps_up_to_date",
        )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("start") and data.get("end") and data["end"] <= data["start"]:
            self.add_error("end", "The end must be after the start.")
        return data

    @property
    def congestion(self) -> Congestion:
        terms = dict(self.cleaned_data)
        return Congestion(tso=self.tso, publishes=terms.pop("publish"), **terms)


class RevisionForm(PublicityFields):
    field_order = ["capacity", "start", "end", "notify_at"]

    capacity = AmountField()
    start = StartField(required=False)
    end = EndField()
    notify_at = MomentField(label="Send the cut on", required=False)

    def __init__(self, congestion: Congestion, now: datetime, **kwargs: Any) -> None:
        self.congestion, stored = congestion, congestion.revisable_terms
        facts = {"Its state": congestion.status.label}
        super().__init__(
            initial=stored,
            watched=stored,
            facts=facts,
            is_published=congestion.is_published,
            **kwargs,
        )
        self.fields["capacity"].label = f"Capacity in total ({congestion.unit.label})"
        if congestion.start <= now:
            del self.fields["start"]
        if not congestion.is_waiting:
            del self.fields["notify_at"]

    @property
    def changes(self) -> dict[str, Any]:
        given = {name: value for name, value in self.cleaned_data.items() if value is not None}
        return self.congestion.differences(given)


class PlanForm(SpreadsheetForm):
    publish = forms.BooleanField(
        label="Publish the work in the outage calendar", required=False, initial=True
    )
    notice_days = forms.IntegerField(
        label="Days ahead to send each cut",
        help_text="For a new row that has no notify_at.",
        initial=7,
        min_value=1,
        max_value=730,
    )


class BuyBackForm(Form):
    prefix = "buy"

    quantity = AmountField(label="Quantity to buy back")
    mechanism = CodeField(Mechanism, initial=Mechanism.UNIFORM_PRICE)
    currency = CurrencyField(initial=EURO)
    start_price = PriceField(label="Start or posted price", required=False)
    cap = PriceField(label="Price cap", required=False, help_text="Per unit, for the whole period.")
    ends_at = MomentField(label="Bidding ends")

    def layout(self) -> Layout:
        return Layout(
            side_by_side("quantity", "mechanism", "currency"),
            shown_when("buy-mechanism", _STARTED, "start_price"),
            shown_when("buy-mechanism", _CAPPED, "cap"),
            "ends_at",
        )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for name, mechanisms in (("start_price", _STARTED), ("cap", _CAPPED)):
            if data.get("mechanism") not in mechanisms:
                data[name] = None
                self.errors.pop(name, None)
            elif data.get(name) is None and name not in self.errors:
                self.add_error(name, "This mechanism needs it.")
        return data

    @property
    def buy_back(self) -> BuyBack:
        return BuyBack(**self.cleaned_data)

    @property
    def highest_cost(self) -> Decimal:
        terms = self.cleaned_data
        price = terms["start_price" if terms["cap"] is None else "cap"]
        return Decimal(terms["quantity"] * price)

    @staticmethod
    def default_end(cut_starts_at: datetime, now: datetime) -> datetime:
        """After two hours, or halfway to the cut, so that shippers have time to renominate."""
        end = now + min(timedelta(hours=2), (cut_starts_at - now) / 2)
        return end.replace(second=0, microsecond=0)


class BuyBackChoice:
    """The form for a buy-back, whose terms are confirmed once their highest cost has been shown."""

    def __init__(
        self, congestion: Congestion, need: Need, data: QueryDict | None, now: datetime
    ) -> None:
        cut_at = congestion.notify_at or congestion.start
        self.default_end = BuyBackForm.default_end(
            cut_at if cut_at > now else congestion.start, now
        )
        initial = {"quantity": need.to_buy or need.firm_over, "ends_at": self.default_end}
        self.form = BuyBackForm(data, initial=initial)
        self.warnings: list[str] = []
        self.digest = ""
        self.confirmed: BuyBack | None = None
        if data is not None and self.form.is_valid():
            with refusals_shown_on(self.form):
                terms = self.form.buy_back
                buying.check(congestion, terms, need, now)
                self.warnings += buying.warnings_of(congestion, terms, need)
                self.digest = digest_of((terms, need.to_buy))
                if self.digest == data.get("terms"):
                    # What was offered is worked out again, in case another order came first.
                    is_offered = terms.quantity == need.to_buy
                    self.confirmed = replace(terms, quantity=None) if is_offered else terms
