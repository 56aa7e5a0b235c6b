from django import forms

from ui.fields import DayField
from ui.forms import Form
from ui.periods import MomentField


class PositionFilter(Form):
    gas_day = DayField(required=False)
    shipper = forms.CharField(required=False)
    order = forms.ChoiceField(
        label="Sort by",
        required=False,
        choices=[
            ("", "Fullest first"),
            ("emptiest", "Emptiest first"),
            ("ahead", "Least ahead"),
            ("name", "Name"),
        ],
    )
    known_at = MomentField(label="As known at", required=False)
