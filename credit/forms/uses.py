from typing import Any

from crispy_forms.layout import Layout
from django import forms

from credit import positions, uses
from credit.headroom import Terms
from credit.models import Limit, LineKey, Use
from edigas.codes import EURO
from edigas.faults import Refusal
from notation import cells
from registry.actors import Actor
from registry.models import Participant
from ui.fields import AmountField, CurrencyField, DayField, ParsedField
from ui.forms import Form, side_by_side
from ui.pickers import Picker
from ui.uploads import some_of


def _until_field() -> DayField:
    return DayField(
        required=False,
        help_text="Not included: until 1 January makes 31 December the last gas day. With no end, "
        "it counts for as long as the limits of its first gas day run.",
    )


class _TermsForm(Form):
    @property
    def terms(self) -> Terms:
        data = self.cleaned_data
        return Terms(data["amount"], data["gas_day"], data["until"])

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            try:
                uses.require_sound(self.terms)
            except Refusal as refusal:
                self.add_error(
                    "until" if self.terms.amount else "amount", refusal.faults[0].message
                )
        return self.cleaned_data


class CheckForm(_TermsForm):
    """A TSO names one of its shippers, and a shipper one of its TSOs."""

    party = forms.ModelChoiceField(Participant.objects.none(), to_field_name="eic", widget=Picker)
    framework = forms.ChoiceField(widget=Picker)
    amount = AmountField()
    currency = CurrencyField(initial=EURO)
    gas_day = DayField(label="First gas day")
    until = _until_field()

    def __init__(self, actor: Actor, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.actor, limits = actor, positions.limits_of(actor)
        other, label = ("shipper", "Shipper") if actor.is_tso else ("tso", "TSO")
        party: Any = self.fields["party"]
        party.label, party.empty_label = label, "Choose one that has a limit"
        party.queryset = Participant.objects.filter(pk__in=limits.values(other))
        names = limits.order_by("framework").values_list("framework", flat=True).distinct()
        self.fields["framework"].choices = [(name, name) for name in names]  # type: ignore[attr-defined]

    def layout(self) -> Layout:
        return Layout(
            side_by_side("party", "framework"),
            side_by_side("amount", "currency"),
            side_by_side("gas_day", "until"),
        )

    def clean(self) -> dict[str, Any]:
        """Without this, a wrong framework or currency would pass for a lack of headroom."""
        if not self.errors:
            key = self.key
            limits = Limit.objects.filter(tso=key.tso_id, shipper=key.shipper_id)
            own = sorted(set(limits.values_list("framework", "currency")))
            if (key.framework, key.currency) not in own:
                named = some_of([" in ".join(each) for each in own])
                words = f"There is no limit under {key.framework} in {key.currency}"
                self.add_error("framework", f"{words}, only under {named}.")
        return super().clean()

    @property
    def key(self) -> LineKey:
        data = self.cleaned_data
        own, other = self.actor.party.pk, data["party"].pk
        tso, shipper = (own, other) if self.actor.is_tso else (other, own)
        return LineKey(tso, shipper, data["framework"], data["currency"])


class UseForm(CheckForm):
    reference = ParsedField(cells.text_up_to(100), help_text="Your own name for the booking.")

    def layout(self) -> Layout:
        return Layout("reference", *super().layout().fields)


class UseChangeForm(_TermsForm):
    amount = AmountField()
    until = _until_field()

    def __init__(self, use: Use, **kwargs: Any) -> None:
        stored = {"amount": use.amount, "until": use.until}
        super().__init__(initial=stored, watched=stored, **kwargs)
        self.use = use
        self.fields["amount"].label = f"Amount ({use.currency})"

    def layout(self) -> Layout:
        return Layout(side_by_side("amount", "until"))

    @property
    def terms(self) -> Terms:
        return Terms(self.cleaned_data["amount"], self.use.gas_day, self.cleaned_data["until"])


class UseFilter(Form):
    search = forms.CharField(label="Reference or party", required=False)
    show = forms.ChoiceField(
        required=False,
        choices=[
            ("", "Standing"),
            ("uncovered", "Uncovered"),
            ("all", "All"),
        ],
    )
