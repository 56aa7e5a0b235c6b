from typing import Any

from django import forms

from notation import cells
from outages.models import OutageSettings
from ui.fields import ParsedField
from ui.forms import Form, ModelForm

parse_reason = cells.text_up_to(1000)


class PublicityFields(Form):
    """The tick and the reason, for any form that orders a total."""

    publish = forms.BooleanField(
        label="Publish it in the outage calendar",
        required=False,
        help_text="Anyone then sees the point, the period and the total. This cannot be undone.",
    )
    reason = ParsedField(parse_reason, label="Reason for the public", required=False)

    def __init__(self, *args: Any, is_published: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if is_published:
            self.initial = {**self.initial, "publish": True}
            self.fields["publish"].disabled = True
            self.fields["publish"].help_text = "It is public, and so is each change."


class SettingsForm(ModelForm):
    class Meta:
        model = OutageSettings
        fields = ["publishes", "notice_days", "wants_messages"]
