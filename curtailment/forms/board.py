from decimal import Decimal
from typing import Any

from django import forms

from curtailment.issuing.restoring import Profile
from curtailment.models import CurtailmentSettings
from curtailment.profiles import AdjacentAccount
from edigas.codes import Unit
from notation import cells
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


class AdviceFields(RemarkForm):
    """What goes with a cut, whichever form orders it."""

    keeps_up_to_date = forms.BooleanField(
        label="Keep the shares up to date after each load and each finished auction", required=False
    )


class SearchForm(Form):
    search = forms.CharField(label="Name, EIC or account", required=False)


class LiftForm(RemarkForm):
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, figures: dict[Profile, tuple[Point, Unit]], **kwargs: Any) -> None:
        super().__init__(**kwargs)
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
    def stated(self) -> dict[Profile, Decimal]:
        return {
            profile: per_day(self.cleaned_data[name], unit)
            for name, (profile, (_, unit)) in self.figures.items()
            if self.cleaned_data[name] is not None
        }


class TelephoneForm(Form):
    name = ParsedField(cells.text_up_to(200), label="Who acknowledged")
    note = ParsedField(cells.text_up_to(1000), required=False, widget=forms.Textarea({"rows": 3}))


class SettingsForm(ModelForm):
    class Meta:
        model = CurtailmentSettings
        fields = ["deadline_minutes", "reminder_minutes", "keeps_up_to_date"]
