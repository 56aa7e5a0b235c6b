from typing import Any

from crispy_forms.layout import Layout
from django import forms

from credit.frameworks import lookalike_warnings
from credit.models import CreditSettings, Limit
from credit.validity import in_gas_days
from edigas.codes import EURO, Status
from edigas.documents.common import MAX_VERSION
from edigas.intervals import Interval
from exchange.forms import DocumentForm
from registry.models import Participant
from registry.uploads.forms import SpreadsheetForm
from ui.fields import (
    AmountField,
    CodeField,
    CurrencyField,
    ReferenceField,
)
from ui.forms import Form, ModelForm, side_by_side
from ui.periods import EndField, PeriodEntry, StartField
from ui.pickers import MultiPicker, Picker


class LimitForm(DocumentForm):
    shipper = forms.ModelChoiceField(
        Participant.objects.shippers(),
        to_field_name="eic",
        empty_label="Choose a shipper",
        widget=Picker,
    )
    limit = ReferenceField(label="Name of the limit")
    status = CodeField(
        Status,
        label="What to do",
        choices=[
            (Status.ACTIVE.value, "State the limit"),
            (Status.CHANGED.value, "Change the limit"),
            (Status.CANCELLED.value, "Cancel the limit"),
        ],
    )
    framework = ReferenceField(help_text="The contract that the limit belongs to.")
    currency = CurrencyField(initial=EURO)
    amount = AmountField(signed=True, help_text="A negative amount reduces the other limits.")
    used = AmountField(
        label="Used outside the platform", required=False, help_text="Empty keeps the last figure."
    )
    start = StartField()
    end = EndField(help_text="Until 1 January, 06:00 makes 31 December the last gas day.")
    # Shown once the framework has been found to look like another.
    is_other_framework = forms.BooleanField(
        label="This is another framework", required=False, widget=forms.HiddenInput
    )

    def __init__(self, tso: Participant, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.tso = tso

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "framework" in data and data.get("status") is not Status.CANCELLED:
            for warning in lookalike_warnings(self.tso, [data["framework"]]):
                self.fields["is_other_framework"].widget = forms.CheckboxInput()
                if not data["is_other_framework"]:
                    self.add_error("framework", f"{warning} Correct it, or tick the box below.")
        return data

    def layout(self) -> Layout:
        return Layout(
            "identification",
            "version",
            self._first_row(),
            side_by_side("limit", "framework"),
            "is_other_framework",
            side_by_side("amount", "currency", "used"),
            PeriodEntry(),
        )

    def _first_row(self) -> Any:
        return side_by_side("shipper", "status")

    def refuse_to_overwrite(self) -> None:
        """Limits add up, so someone who states a new one does not mean to replace another."""
        data = self.cleaned_data
        namesakes = Limit.objects.filter(
            tso=self.tso, shipper=data["shipper"], identification=data["limit"]
        )
        standing = namesakes.exclude(status=Status.CANCELLED).exclude(
            document=data["identification"]
        )
        if data["status"] is Status.ACTIVE and standing.exists():
            self.add_error(
                "limit",
                "The shipper has a limit of this name. Change that one, or use another name.",
            )

    @property
    def row(self) -> dict[str, Any]:
        return {**self.cleaned_data, "shipper": self.cleaned_data["shipper"].eic}

    @property
    def outcome(self) -> str:
        data = self.cleaned_data
        if data["status"] is Status.CANCELLED:
            return f"Cancelled limit {data['limit']}."
        return f"Saved limit {data['limit']}. {in_gas_days(Interval(data['start'], data['end']))}."


class LimitChangeForm(LimitForm):
    """Of one stored limit. With another name or shipper it would overwrite a different one."""

    def __init__(self, limit: Limit, *, initial: dict[str, Any], **kwargs: Any) -> None:
        self.named = {"shipper": limit.shipper, "limit": limit.identification}
        figures = {
            name: getattr(limit, name)
            for name in ("framework", "currency", "amount", "start", "end")
        }
        super().__init__(
            limit.tso,
            initial={
                **initial,
                **figures,
                **self.named,
                "status": Status.ACTIVE if limit.is_cancelled else Status.CHANGED,
            },
            watched=figures,
            facts={"The limit": "cancelled" if limit.is_cancelled else "in force"},
            **kwargs,
        )
        self.fields["limit"].widget.attrs["readonly"] = True
        self.fields["limit"].help_text = "This cannot be changed."
        self.fields["shipper"].widget = forms.HiddenInput()

    def clean(self) -> dict[str, Any]:
        if any(self.cleaned_data.get(name) != value for name, value in self.named.items()):
            raise forms.ValidationError(
                "A limit keeps its name and its shipper. Cancel it and state a new one."
            )
        return super().clean()

    def _first_row(self) -> Any:
        return "status"


class LimitsFileForm(SpreadsheetForm, DocumentForm):
    identification = ReferenceField(
        label="Name of this list",
        help_text="Give an earlier list's name to replace it: limits left out are then withdrawn.",
    )
    cancels_taken_over = forms.BooleanField(
        label="Also cancel left-out limits that a form or another list has changed since",
        required=False,
    )
    # Set by the preview, so that confirming twice has one effect.
    version = forms.IntegerField(
        min_value=1, max_value=MAX_VERSION, widget=forms.HiddenInput, required=False
    )


class ReportForm(Form):
    shippers = forms.ModelMultipleChoiceField(
        Participant.objects.none(),
        required=False,
        widget=MultiPicker,
        help_text="Choose none to report on all.",
    )

    def __init__(self, tso: Participant, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        with_limits = Limit.objects.filter(tso=tso).values("shipper")
        self.fields["shippers"].queryset = Participant.objects.filter(pk__in=with_limits)  # type: ignore[attr-defined]


class SettingsForm(ModelForm):
    class Meta:
        model = CreditSettings
        fields = ["warning_percent", "expiry_days", "reports_daily"]
