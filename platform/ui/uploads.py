"""A spreadsheet upload in two steps: preview, then confirm."""

import base64
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from typing import Any

from django import forms
from django.contrib import messages
from django.core.cache import caches
from django.http import HttpRequest

from spreadsheets import progress
from spreadsheets.reading import Reading
from spreadsheets.sources.delimited import CODE_PAGES
from ui.forms import Form

_NAMED = 5


class SpreadsheetForm(Form):
    file = forms.FileField(label="CSV or xlsx file", required=False)
    encoding = forms.ChoiceField(
        label="Encoding of a CSV file",
        choices=[("", "Detect it"), *CODE_PAGES.items()],
        required=False,
    )
    # The preview page carries the file, so what is confirmed is what was shown.
    previewed = forms.CharField(widget=forms.HiddenInput, required=False)

    content: bytes
    changed_since_preview = ""

    def clean(self) -> dict[str, Any]:
        upload, previewed = self.cleaned_data.get("file"), self.cleaned_data.get("previewed")
        if upload:
            self.content = upload.read()
        elif previewed:
            try:
                self.content = base64.urlsafe_b64decode(previewed)
            except ValueError:
                raise forms.ValidationError("The file was damaged; upload it again.") from None
        elif "file" not in self.errors:
            self.add_error("file", "Choose a file.")
        return self.cleaned_data

    def refuse_as_stale(self, changes: str) -> None:
        """The file is kept, and previewed again."""
        if not self.cleaned_data.get("file"):
            self.changed_since_preview = changes

    @property
    def is_confirmed(self) -> bool:
        return not (self.cleaned_data["file"] or self.changed_since_preview)

    @property
    def carried(self) -> str:
        return base64.urlsafe_b64encode(self.content).decode()


@dataclass(frozen=True)
class Total:
    """Something that a load may change as a whole, in words."""

    what: str
    before: str
    after: str

    def __str__(self) -> str:
        return f"{self.what}: {self.before} before, {self.after} after."


@dataclass(kw_only=True)
class Load:
    """What every preview and every answer to a load leads with."""

    reading: Reading
    warnings: list[str] = field(default_factory=list)
    totals: list[Total] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.warnings = [*self.reading.warnings, *self.warnings]


def some_of(things: Sequence[object], *, separator: str = "; ") -> str:
    more = [f"({len(things) - _NAMED} more)"] if len(things) > _NAMED else []
    return " ".join([separator.join(map(str, things[:_NAMED])), *more])


def tell_of_load(request: HttpRequest, done: str, load: Load) -> None:
    """On the next page, with what hurts first."""
    if load.warnings:
        messages.warning(request, some_of(load.warnings, separator=" "))
    messages.success(request, f"{done} {some_of(load.totals, separator=' ')}")
    messages.info(request, f"How the file was read. {' '.join(load.reading.sentences)}")


@contextmanager
def progress_shown(request: HttpRequest) -> Iterator[None]:
    """Keeps a load's progress where the page's other requests can ask for it."""
    cache, key = caches["progress"], request.session.session_key

    def keep(reached: progress.Progress) -> None:
        with suppress(OSError):  # A full disk may cost the bar, but not the load.
            cache.set(key, {**asdict(reached), "words": str(reached)})

    try:
        with progress.told_to(keep):
            yield
    finally:
        cache.delete(key)


def progress_of(request: HttpRequest) -> dict[str, Any]:
    """Empty unless this session is in a long load."""
    reached: dict[str, Any] = caches["progress"].get(request.session.session_key, {})
    return reached
