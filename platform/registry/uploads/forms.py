"""A spreadsheet upload in steps: pick any missing columns, preview, then confirm."""

import base64
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from django import forms

from edigas.faults import Refusal, quoted
from registry.actors import Actor
from registry.uploads import reading
from spreadsheets.layout.table import left_to_pick
from spreadsheets.reading import Column
from spreadsheets.sources import sheets_in
from spreadsheets.sources.delimited import CODE_PAGES
from ui.forms import Form, refusals_shown_on

_PICK = "column-"
# Sent by whatever asks for another look at the file, rather than confirms it.
_AGAIN = "again"


class SpreadsheetForm(Form):
    file = forms.FileField(label="CSV or xlsx file", required=False)
    encoding = forms.ChoiceField(
        label="Encoding of a CSV file",
        choices=[("", "Detect it"), *CODE_PAGES.items()],
        required=False,
    )
    ends_are_last_days = forms.BooleanField(
        label="An end without a time is the last gas day, and is included", required=False
    )
    # The page carries the file, so what is confirmed is what was shown.
    previewed = forms.CharField(widget=forms.HiddenInput, required=False)

    content: bytes
    changed_since_preview = ""

    def __init__(self, *, columns: Sequence[Column], actor: Actor, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.columns, self.actor = columns, actor
        if "end" not in (column.name for column in columns):
            del self.fields["ends_are_last_days"]
        self.data: Any = self.data.copy()
        self.again = self.data.pop(_AGAIN, [""])[-1]
        if self.again == "last_days":
            self.data["ends_are_last_days"] = "on"
        if "file" in self.files:  # What was picked for the file before says nothing of this one.
            for column in columns:
                self.data.pop(_PICK + column.name, None)

    def clean(self) -> dict[str, Any]:
        upload, previewed = self.cleaned_data.get("file"), self.cleaned_data.get("previewed")
        if not (upload or previewed):
            if "file" not in self.errors:
                self.add_error("file", "Choose a file.")
            return self.cleaned_data
        try:
            self.content = upload.read() if upload else base64.urlsafe_b64decode(previewed or "")
        except ValueError:
            raise forms.ValidationError("The file was damaged; upload it again.") from None
        picked = [self.data.get(_PICK + column.name) for column in self.columns]
        if twice := next((each for each in picked if each and picked.count(each) > 1), None):
            self.add_error(None, f"{quoted(twice)} is picked for two columns.")
        elif self.again == "pick":
            self.add_error(None, "Nothing is loaded yet. Pick each column's heading below.")
        if self.errors:
            self.keep_the_file()
        return self.cleaned_data

    def refuse_as_stale(self, changes: str) -> None:
        """The file is kept, and previewed again."""
        if not (self.cleaned_data.get("file") or self.again):
            self.changed_since_preview = changes

    @property
    def is_confirmed(self) -> bool:
        return not (self.cleaned_data["file"] or self.again or self.changed_since_preview)

    @property
    def carried(self) -> str:
        return base64.urlsafe_b64encode(self.content).decode()

    @property
    def choices(self) -> reading.Choices:
        asked = [column.name for column in self.columns if _PICK + column.name in self.data]
        picked = {self.data[_PICK + name]: name for name in asked if self.data[_PICK + name]}
        return reading.Choices(
            encoding=self.cleaned_data.get("encoding"),
            picked=picked if asked else None,
            ends_are_last_days=self.cleaned_data.get("ends_are_last_days", False),
        )

    @contextmanager
    def loading(self) -> Iterator[None]:
        """Around a load. Shows a refusal, and remembers the picks of a load that is confirmed."""
        picked = self.choices.picked
        with refusals_shown_on(self):
            yield
            if self.is_confirmed and picked is not None:
                _, headings = self._left_to_pick()
                reading.remember(self.actor, self.columns, picked, among=headings)
        if self.errors:
            self.keep_the_file()

    def keep_the_file(self) -> None:
        """For a page that shows this form again, so that the file can be read another way."""
        with suppress(Refusal):  # A file that cannot be opened is not worth keeping.
            self._offer_picks(*self._left_to_pick())
            self.data["previewed"] = self.carried
            self["file"].help_text = "Leave it empty to read the same file again."

    @property
    def has_columns_to_pick(self) -> bool:
        return all(self._left_to_pick())

    def _left_to_pick(self) -> tuple[list[Column], list[str]]:
        return left_to_pick(sheets_in(self.content, encoding=self.choices.encoding), self.columns)

    def _offer_picks(self, absent: list[Column], headings: list[str]) -> None:
        known = reading.remembered(self.actor, self.columns)
        before = {known[own]: own for own in headings if own in known}
        for column in absent if headings else ():
            self.data.setdefault(_PICK + column.name, before.get(column.name, ""))
            self.fields[_PICK + column.name] = forms.ChoiceField(
                label=f"Which column is {column.name}?" + " (optional)" * (not column.required),
                choices=[("", "None"), *((own, own) for own in headings)],
                required=False,
            )
        self.order_fields([_PICK + column.name for column in absent])
