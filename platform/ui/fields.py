"""Form fields for amounts, codes and days."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from edigas.codes import CURRENCIES, Code
from edigas.values import FIRST_YEAR, LAST_YEAR, plain
from notation import cells
from notation.numbers import parse_number, unambiguous

DATE_FORMATS = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%d-%m-%Y"]


class ParsedField(forms.CharField):
    """Reads its text with the same parser that a spreadsheet column would use."""

    def __init__(self, parse: Callable[[str], Any], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.parse = parse

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value)
        try:
            return self.parse(text) if text else self.empty_value
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


class ReferenceField(ParsedField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(cells.text_up_to(35), **kwargs)


class AmountField(ParsedField):
    def __init__(self, *, signed: bool = False, **kwargs: Any) -> None:
        widget = forms.TextInput({"inputmode": "decimal"})
        super().__init__(self.read, **{"widget": widget, "empty_value": None, **kwargs})
        self.signed = signed

    def read(self, text: str) -> Decimal:
        return parse_number(text)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value is not None and value < 0 and not self.signed:
            raise forms.ValidationError("Give zero or more.")

    def prepare_value(self, value: Any) -> Any:
        return unambiguous(value) if isinstance(value, Decimal) else value


class PriceField(AmountField):
    """Prices often have three decimals, so here a lone point is always a decimal point."""

    def read(self, text: str) -> Decimal:
        return parse_number(text, decimal_mark="." if "." in text else None)

    def prepare_value(self, value: Any) -> Any:
        return plain(value) if isinstance(value, Decimal) else value


class CodeField(forms.TypedChoiceField):
    def __init__(self, codes: type[Code], **kwargs: Any) -> None:
        super().__init__(**{"choices": codes.choices(), "coerce": codes, **kwargs})


class CurrencyField(forms.ChoiceField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(choices=[(code, code) for code in CURRENCIES], **kwargs)


class DayField(forms.DateField):
    def __init__(self, *, latest: date = date(LAST_YEAR, 12, 31), **kwargs: Any) -> None:
        self.latest = latest
        widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
        super().__init__(**{"widget": widget, "input_formats": DATE_FORMATS, **kwargs})

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and (value.year < FIRST_YEAR or value > self.latest):
            raise forms.ValidationError(f"Give a year from {FIRST_YEAR} to {LAST_YEAR}.")
