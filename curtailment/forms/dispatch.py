from collections.abc import Sequence
from typing import Any

from crispy_forms.layout import Layout
from django import forms

from curtailment.forms.board import CutFields
from curtailment.totals import MAX_RESTRICTIONS, Restriction
from edigas.codes import Cause, Direction, Unit
from edigas.intervals import Interval
from registry.models import Point
from ui.fields import AmountField, CodeField
from ui.forms import Form, side_by_side
from ui.periods import EndField, PeriodEntry, StartField
from ui.pickers import Picker


class CurtailmentForm(CutFields):
    identification = forms.CharField(max_length=35, widget=forms.HiddenInput)
    cause = CodeField(Cause, label="Reason", initial=Cause.UNPLANNED)
    unit = CodeField(Unit, initial=Unit.KWH_PER_HOUR)

    def layout(self) -> Layout:
        return Layout(
            side_by_side("cause", "unit", "basis"),
            "remark",
            "keeps_up_to_date",
            "publish",
            "reason",
        )


class RestrictionForm(Form):
    point = forms.ModelChoiceField(Point.objects.none())
    direction = CodeField(Direction, initial=Direction.ENTRY)
    capacity = AmountField(label="New capacity in total")
    start = StartField()
    end = EndField()

    def __init__(self, *, points: Sequence[Point], is_running: bool, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.is_running = is_running
        # A long profile has hundreds of rows, which must not each ask the database.
        by_key = {str(point.pk): point for point in points}
        choices = [("", "Choose a point"), *((key, point.name) for key, point in by_key.items())]
        self.fields["point"] = forms.TypedChoiceField(
            choices=choices,
            coerce=by_key.__getitem__,
            widget=Picker(codes={key: point.code for key, point in by_key.items()}),
        )

    def layout(self) -> Layout:
        return Layout(
            side_by_side("point", "direction", "capacity"), PeriodEntry(is_running=self.is_running)
        )

    @property
    def restriction(self) -> Restriction:
        data = self.cleaned_data
        return Restriction(
            data["point"], data["direction"], Interval(data["start"], data["end"]), data["capacity"]
        )

    @staticmethod
    def initial_for(restriction: Restriction) -> dict[str, Any]:
        return {
            "point": restriction.point.pk,
            "direction": restriction.direction,
            "capacity": restriction.capacity,
            "start": restriction.period.start,
            "end": restriction.period.end,
        }


RestrictionFormSet = forms.formset_factory(
    RestrictionForm,
    extra=0,
    min_num=1,
    validate_min=True,
    max_num=MAX_RESTRICTIONS,
    validate_max=True,
    can_delete=True,
)
