from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils import timezone

from companies.models import Subscription
from edigas.codes import EdigasVersion
from exchange.as4 import certificates
from exchange.as4.forms import CertificateField
from notation import cells
from registry import validation
from registry.forms import MEMBER_ACCESS
from registry.models import Participant, Point
from ui.fields import CodeField, ParsedField
from ui.forms import Form, ModelForm, shown_when
from ui.pickers import MultiPicker


class AccessForm(Form):
    access = forms.ChoiceField(choices=MEMBER_ACCESS, widget=forms.RadioSelect)


class EndpointForm(Form):
    endpoint = ParsedField(
        validation.endpoint_url, help_text="The HTTPS address that documents are POSTed to."
    )


class EdigasForm(ModelForm):
    edigas_version = CodeField(
        EdigasVersion,
        label="Documents for you are written in",
        widget=forms.RadioSelect,
        help_text=(
            "It holds for documents from now on. 5.1 has no auction specification (REVSPC) and no "
            "urgent market message, so those stay in 6.1."
        ),
    )
    distinct_identifications = forms.NullBooleanField(
        label="An auction’s specification and its two results",
        required=False,
        widget=forms.Select(
            choices=[
                (None, "Share one only in 6.1"),
                (True, "Have an identification each"),
                (False, "Share an identification"),
            ]
        ),
        help_text="Choose one each if your system tells documents apart by identification alone.",
    )

    class Meta:
        model = Participant
        fields = ["edigas_version", "distinct_identifications"]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if self.instance.is_tso:
            self.fields["distinct_identifications"].widget = forms.HiddenInput()


class As4Form(Form):
    endpoint = ParsedField(validation.endpoint_url, label="Your AS4 endpoint")
    certificate = CertificateField(
        label="Your certificate",
        required=False,
        help_text="A PEM or DER file. Leave it out to keep the one that you have.",
    )

    def clean_certificate(self) -> str:
        certificate = self.cleaned_data["certificate"]
        if certificate and certificate.not_valid_after_utc < timezone.now():
            raise forms.ValidationError(f"It has expired: {certificates.describe(certificate)}.")
        if certificate and (problems := [*certificates.forbidden_uses(certificate, certificate)]):
            raise forms.ValidationError(problems)
        return certificates.as_pem(certificate) if certificate else ""


class DeclineForm(Form):
    reason = ParsedField(cells.text_up_to(500), help_text="The participant is told this.")


class _PointsField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, point: Any) -> str:
        # Both sides of a border may have one name.
        return f"{point} ({point.tso})"


class SubscriptionForm(ModelForm):
    points = _PointsField(Point.objects.select_related("tso"), required=False, widget=MultiPicker)

    class Meta:
        model = Subscription
        fields = ["new_auctions", "points", "results", "curtailments", "outages", "credit_warnings"]
        help_texts = {
            "results": "Of the auctions that your company has bid in, or has run.",
            "curtailments": "Each version that your company is sent, or sends.",
            "outages": "For a shipper: each one where it holds capacity, with its expected figure.",
            "credit_warnings": "When credit is nearly full, overdrawn or about to expire.",
        }

    def layout(self) -> Layout:
        points = shown_when("new_auctions", [Subscription.Reach.CHOSEN], "points")
        return Layout(
            "new_auctions", points, "results", "curtailments", "outages", "credit_warnings"
        )

    def clean(self) -> dict[str, Any] | None:
        follows_some = self.cleaned_data.get("new_auctions") == Subscription.Reach.CHOSEN
        if follows_some and "points" not in self.errors and not self.cleaned_data["points"]:
            self.add_error("points", "Choose at least one point.")
        return super().clean()
