from datetime import date

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict

from auctions.models import Allocation
from auctions.statement.trades import trades_of
from edigas.codes import CURRENCIES
from registry.actors import Actor
from registry.models import Participant
from ui.periods.ranges import GasDaysForm
from ui.pickers import Picker


def _party_field(parties: QuerySet[Participant], label: str) -> forms.ModelChoiceField:
    widget = Picker(placeholder="All")
    return forms.ModelChoiceField(
        parties, to_field_name="eic", label=label, required=False, widget=widget
    )


class StatementForm(GasDaysForm):
    tso = _party_field(Participant.objects.tsos(), "TSO")
    shipper = _party_field(Participant.objects.shippers(), "Shipper")
    currency = forms.ChoiceField(
        choices=[("", "All"), *((code, code) for code in CURRENCIES)], required=False
    )

    def __init__(self, actor: Actor, query: QueryDict, today: date) -> None:
        super().__init__(query, today)
        self.actor = actor
        if not actor.is_operator:
            del self.fields["tso" if actor.is_tso else "shipper"]

    def trades(self) -> QuerySet[Allocation]:
        narrowed = {
            "bid__auction__tso": self.cleaned_data.get("tso"),
            "bid__shipper": self.cleaned_data.get("shipper"),
            "bid__auction__currency": self.cleaned_data["currency"],
        }
        chosen = {path: value for path, value in narrowed.items() if value}
        return trades_of(self.actor, self.period).filter(**chosen)
