from typing import Any

from crispy_forms.layout import HTML, Layout
from django import forms
from django.core.files.uploadedfile import UploadedFile

import ebms
from edigas.codes import DocumentCode
from exchange.as4 import certificates, keyring
from exchange.as4.agreements import MAX_RETRIES, MAX_RETRY_INTERVAL_SECONDS
from exchange.models import Agreement, Route
from exchange.models.as4 import Way
from registry import validation
from registry.models import Participant
from ui.fields import ParsedField
from ui.forms import Form, side_by_side
from ui.pickers import MultiPicker, Picker

_CHOOSE = ("", "Choose…")


class CertificateField(forms.FileField):
    """A file, never a text box, which would show a private key that was pasted by mistake."""

    def clean(self, data: Any, initial: Any = None) -> ebms.Certificate | None:
        upload: UploadedFile | None = super().clean(data, initial)
        try:
            return certificates.read(upload.read()) if upload else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


def _endpoint_field() -> forms.Field:
    return ParsedField(validation.endpoint_url, label="The partner’s AS4 endpoint")


class AgreementForm(Form):
    """Its fields are the arguments of `agreements.add`."""

    participant = forms.ModelChoiceField(
        Participant.objects.all(), empty_label="Choose…", widget=Picker
    )
    endpoint = _endpoint_field()
    certificate = CertificateField(
        label="The partner’s certificate",
        help_text="PEM or DER. Compare its fingerprint with the partner afterwards.",
    )
    encryption_certificate = CertificateField(
        label="The partner’s certificate for encryption, if it has a second", required=False
    )
    key = forms.ChoiceField(label="The platform’s key", required=False)
    encryption_key = forms.ChoiceField(label="The platform’s key for encryption", required=False)
    party_id = ParsedField(
        validation.party_code,
        label="A service provider’s EIC",
        required=False,
        help_text="If the partner sends and receives under that, and not the participant’s own.",
    )
    reference = forms.CharField(
        label="AgreementRef",
        max_length=255,
        required=False,
        help_text="Left empty, it takes the form that ENTSOG advises.",
    )
    replace = forms.BooleanField(
        label="Replace the live agreement that has this AgreementRef",
        required=False,
        help_text="For a partner that keeps one AgreementRef. The old certificates end at once.",
    )

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        names = [(each.name, each.name) for each in keyring.files() if each.certificate]
        for name, default in (("key", "The newest"), ("encryption_key", "The same")):
            field: Any = self.fields[name]
            field.choices = [("", default), *names]

    def layout(self) -> Layout:
        usual, rare = list(self.fields)[:3], list(self.fields)[3:]
        is_open = " open" if set(rare) & set(self.errors) else ""
        return Layout(
            *usual,
            HTML(f'<details class="mb-3"{is_open}><summary class="mb-2">More choices</summary>'),
            *rare,
            HTML("</details>"),
        )


class TermsForm(Form):
    endpoint = _endpoint_field()
    key_reference = forms.ChoiceField(
        label="How the platform’s messages name a certificate", choices=Agreement.KeyReference
    )
    clients = forms.ModelMultipleChoiceField(
        Participant.objects.all(),
        label="Others for whom the partner may send",
        required=False,
        widget=MultiPicker,
        help_text="It can then bid and act in their name. Have their written consent.",
    )
    tls_key = forms.ChoiceField(
        label="TLS client certificate",
        required=False,
        help_text="A file in the folder “tls” beside the platform’s AS4 keys.",
    )
    retry_count = forms.IntegerField(
        label="Number of retries",
        min_value=1,
        max_value=MAX_RETRIES,
        required=False,
        help_text="Left empty, the platform tries for 48 hours.",
    )
    retry_interval_seconds = forms.IntegerField(
        label="Seconds between retries",
        min_value=1,
        max_value=MAX_RETRY_INTERVAL_SECONDS,
        required=False,
        help_text="Left empty, the pause grows from two seconds to ten minutes.",
    )

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        field: Any = self.fields["tls_key"]
        field.choices = [("", "The usual one"), *((each, each) for each in keyring.tls_names())]

    def clean_retry_count(self) -> int:
        return self.cleaned_data["retry_count"] or 0

    def clean_retry_interval_seconds(self) -> int:
        return self.cleaned_data["retry_interval_seconds"] or 0


class RouteForm(Form):
    document_code = forms.ChoiceField(
        label="Document",
        choices=[_CHOOSE, *((code, f"{code} {label}") for code, label in DocumentCode.choices())],
    )
    way = forms.ChoiceField(label="Direction", choices=[_CHOOSE, *Way.choices])
    service = forms.CharField(max_length=255)
    sender_role = forms.CharField(label="From role", max_length=255)
    receiver_role = forms.CharField(label="To role", max_length=255)

    def layout(self) -> Layout:
        return Layout(side_by_side(*self.fields))


class _RouteFormSet(forms.BaseFormSet):
    def add_fields(self, form: forms.BaseForm, index: int | None) -> None:
        super().add_fields(form, index)
        if "DELETE" in form.fields:
            form.fields["DELETE"].label = "Remove"

    @property
    def routes(self) -> list[Route]:
        rows = [dict(form.cleaned_data) for form in self if form.cleaned_data]
        return [Route(**row) for row in rows if not row.pop("DELETE", False)]


RouteFormSet: Any = forms.formset_factory(
    RouteForm, _RouteFormSet, extra=1, can_delete=True, can_delete_extra=False, max_num=100
)
