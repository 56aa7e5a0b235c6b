from datetime import datetime
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from edigas.documents.common import MAX_VERSION
from edigas.parsing import MAX_BYTES, TOO_LARGE
from exchange.inbound.handlers import to_platform
from registry.models import Participant
from ui.forms import Form


class UploadForm(Form):
    file = forms.FileField(label="Edig@s XML document, 6.1 or 5.1", allow_empty_file=True)

    def clean_file(self) -> UploadedFile:
        upload: UploadedFile = self.cleaned_data["file"]
        if (upload.size or 0) > MAX_BYTES:
            raise forms.ValidationError(TOO_LARGE)
        return upload


class DocumentForm(Form):
    """Carries its document's identity, so that sending it twice has only one effect."""

    identification = forms.CharField(max_length=35, widget=forms.HiddenInput)
    version = forms.IntegerField(min_value=1, max_value=MAX_VERSION, widget=forms.HiddenInput)

    def add_error(self, field: str | None, error: Any) -> None:
        """A form that was refused as a whole gets a fresh identity, so it can be sent again."""
        super().add_error(field, error)
        if field is None:
            self.renewed |= {"identification", "version"} & set(self.initial)

    def header(self, sender: Participant, now: datetime) -> dict[str, Any]:
        return {
            "identification": self.cleaned_data["identification"],
            "version": self.cleaned_data["version"],
            "created_at": now,
            **to_platform(sender),
        }
