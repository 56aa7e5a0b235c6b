from datetime import datetime
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from edigas.documents.common import MAX_VERSION
from edigas.parsing import MAX_BYTES, TOO_LARGE
from exchange.inbound.handlers import to_platform
from registry.models import Participant
from ui.forms import Form

# Of xlsx and ods, and of xls.
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class UploadForm(Form):
    file = forms.FileField(label="Edig@s XML document, 6.1 or 5.1", allow_empty_file=True)

    def clean_file(self) -> UploadedFile:
        upload: UploadedFile = self.cleaned_data["file"]
        if (upload.size or 0) > MAX_BYTES:
            raise forms.ValidationError(TOO_LARGE)
        if _is_spreadsheet(upload):
            raise forms.ValidationError("This is a spreadsheet, and this page takes XML.", "sheet")
        return upload

    @property
    def has_a_spreadsheet(self) -> bool:
        return self.has_error("file", "sheet")


def _is_spreadsheet(upload: UploadedFile) -> bool:
    """XML under a wrong name is still XML."""
    start = upload.read(1024)
    upload.seek(0)
    if start.startswith(_WORKBOOK_SIGNATURES):
        return True
    is_markup = start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
    return not is_markup and (upload.name or "").lower().endswith((".csv", ".tsv"))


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
