from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from crispy_forms.layout import Layout
from django import forms

from congestion.buying import BuyBack
from congestion.models import Congestion
from curtailment.forms.board import AdviceFields
from edigas.codes import EURO, Cause, Direction, Mechanism, Unit
from registry.models import Participant, Point
from ui.fields import AmountField, CodeField, CurrencyField, PriceField
from ui.forms import Form, shown_when, side_by_side
from ui.periods import EndField, MomentField, PeriodEntry, StartField
from ui.pickers import Picker

_CAPPED = (Mechanism.UNIFORM_PRICE, Mechanism.ASCENDING_CLOCK)
_STARTED = (Mechanism.ASCENDING_CLOCK, Mechanism.FIRST_COME)


class CongestionForm(AdviceFields):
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

    def __init__(self, tso: Participant, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.tso = tso
        self.fields["point"].queryset = tso.points.all()  # type: ignore[attr-defined]

    def layout(self) -> Layout:
        return Layout(
            "reference",
            side_by_side("point", "direction", "cause"),
            side_by_side("capacity", "unit", "basis"),
            PeriodEntry(),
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
        return Congestion(tso=self.tso, **self.cleaned_data)


class RevisionForm(Form):
    capacity = AmountField()
    end = EndField()

    def __init__(self, congestion: Congestion, **kwargs: Any) -> None:
        stored = {"capacity": congestion.capacity, "end": congestion.end}
        facts = {"Its state": congestion.status.label}
        super().__init__(initial=stored, watched=stored, facts=facts, **kwargs)
        self.fields["capacity"].label = f"Capacity in total ({congestion.unit.label})"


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
