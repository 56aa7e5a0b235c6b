from decimal import Decimal
from typing import Any

from django import forms

from curtailment.models import Curtailment, CurtailmentSettings
from curtailment.orders import AdjacentAccount, Subject
from curtailment.profiles import Key
from edigas.codes import Availability, Unit
from notation import cells
from outages.forms import PublicityFields
from positions.ceilings import Basis
from positions.parts import FIRM
from registry.models import Point
from registry.quantities import per_day
from ui.fields import AmountField, ParsedField
from ui.forms import Form, ModelForm

MAX_REMARK = 1000


class RemarkForm(Form):
    remark = ParsedField(
        cells.text_up_to(MAX_REMARK),
        label="Remark for the recipients",
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="Shown with the notice on screen, by e-mail and in the API. The XML has none.",
    )

    def clean_remark(self) -> str:
        return self.cleaned_data["remark"] or ""


class CutFields(RemarkForm, PublicityFields):
    """What goes with a cut, whichever form orders it."""

    basis = forms.TypedChoiceField(
        label="Share the total by",
        choices=[(Basis.HELD.value, "What is held"), (Basis.NOMINATIONS.value, "Nominations")],
        coerce=Basis,
        required=False,
        empty_value=Basis.HELD,
    )
    keeps_up_to_date = forms.BooleanField(
        label="Keep the shares up to date after each load and each finished auction", required=False
    )


class SearchForm(Form):
    search = forms.CharField(label="Name, EIC or account", required=False)


class LiftForm(RemarkForm):
    """A TSO may state any total, and must state what no holdings cover."""

    def __init__(self, curtailment: Curtailment, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        figures = _open_figures(curtailment)
        self.figures = {f"restored-{number}": pair for number, pair in enumerate(figures.items())}
        for name, ((_, subject, direction), (point, unit)) in self.figures.items():
            profile = f"{getattr(subject, 'label', subject)}, {direction.label.lower()}"
            is_held = point.has_holdings and not isinstance(subject, AdjacentAccount)
            self.fields[name] = AmountField(
                label=f"Full capacity at {point}: {profile} ({unit.label})",
                required=not is_held,
                help_text="Empty: as held." if is_held else "No holdings say what it is.",
            )

    @property
    def restored(self) -> dict[Key, Decimal]:
        return {
            key: per_day(self.cleaned_data[name], unit)
            for name, (key, (_, unit)) in self.figures.items()
            if self.cleaned_data[name] is not None
        }


def _open_figures(curtailment: Curtailment) -> dict[Key, tuple[Point, Unit]]:
    points, found = curtailment.points.in_bulk(), {}
    for each in curtailment.order.terms:
        point = points[each.place.point_id]
        if isinstance(each.subject, Availability | AdjacentAccount) or not point.has_holdings:
            subject: Subject = FIRM if each.subject is None else each.subject
            found[Key(point.code, subject, each.place.direction)] = point, each.unit
    return found


class TelephoneForm(Form):
    name = ParsedField(cells.text_up_to(200), label="Who acknowledged")
    note = ParsedField(cells.text_up_to(1000), required=False, widget=forms.Textarea({"rows": 3}))


class SettingsForm(ModelForm):
    # Left out, these stay as they are.
    optional = ("lead_minutes", "planned_deadline_hours")

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        for name in self.optional:
            self.fields[name].required = False

    def clean(self) -> dict[str, Any] | None:
        for name in self.optional:
            if self.cleaned_data.get(name) is None:
                self.cleaned_data[name] = getattr(self.instance, name)
        return super().clean()

    class Meta:
        model = CurtailmentSettings
        fields = [
            "deadline_minutes",
            "planned_deadline_hours",
            "reminder_minutes",
            "lead_minutes",
            "keeps_up_to_date",
        ]
