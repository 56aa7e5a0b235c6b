"""What the platform's forms have in common."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Column, Div, Layout, Row
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from edigas.faults import Refusal
from ui.sendings import GUARD_FIELDS
from ui.staleness import SHOWN_FIELD, WatchingForm


class Crispy:
    """Renders only the fields; the page supplies the form tag and the buttons."""

    def layout(self) -> Layout | None:
        return None

    @cached_property
    def helper(self) -> FormHelper:
        helper = FormHelper()
        helper.form_tag = False
        helper.disable_csrf = True
        helper.render_hidden_fields = True
        helper.layout = self.layout()
        return helper


class Form(Crispy, WatchingForm, forms.Form):
    @property
    def choices_made(self) -> list[tuple[str, str]]:
        """What was posted, for a preview page to carry on to the confirmation."""
        posted: Any = self.data.copy()  # type: ignore[attr-defined]
        if SHOWN_FIELD in self.fields:
            posted[SHOWN_FIELD] = self[SHOWN_FIELD].value()
        return [
            (name, value)
            for name, values in posted.lists()
            if name not in (*GUARD_FIELDS, "action", "previewed")
            for value in values
        ]


class ModelForm(Crispy, WatchingForm, forms.ModelForm):
    """Watches all of its fields."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(watched=self.base_fields, **kwargs)


def side_by_side(*fields: Any, **attributes: str) -> Row:
    return Row(
        *(Column(field, css_class="col") for field in fields), css_class="fields", **attributes
    )


def shown_when(controller: str, values: Iterable[str], *fields: Any) -> Div:
    """Fields that the page's script hides unless another field has one of these values."""
    return Div(*fields, data_controller=controller, data_shown_for=" ".join(values))


def digest_of(shown: object) -> str:
    """For a preview to carry, so that its confirmation can tell whether the figures still hold."""
    return hashlib.sha256(repr(shown).encode()).hexdigest()


def posted(request: HttpRequest) -> dict[str, Any]:
    """The arguments that bind a form on POST and leave it unbound otherwise."""
    return {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}


@contextmanager
def refusals_shown_on(form: forms.BaseForm) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        for fault in refusal.faults:
            # A clerk who filled in a form never saw the XML that a line number points into.
            form.add_error(None, fault.message if fault.line else fault.description)


@contextmanager
def refusals_flashed(request: HttpRequest) -> Iterator[None]:
    """For a button, which has no form to show them on."""
    try:
        yield
    except Refusal as refusal:
        for fault in refusal.faults:
            messages.error(request, fault.message)


def form_page(
    request: HttpRequest, form: forms.BaseForm, *, title: str, submit: str = "Save", **context: Any
) -> HttpResponse:
    context.update(form=form, title=title, submit=submit)
    return render(request, "ui/form_page.html", context)
