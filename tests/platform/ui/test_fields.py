from datetime import UTC, datetime
from decimal import Decimal

import pytest
from django.forms import ValidationError

from ui import formats
from ui.fields import AmountField, Dating, MomentField, PriceField


@pytest.mark.parametrize(
    ("dating", "typed", "expected"),
    [
        (Dating.CALENDAR, ["2027-10-31", "02:30", "0"], (10, 31, 0, 30)),
        (Dating.CALENDAR, ["2027-10-31", "02:30", "1"], (10, 31, 1, 30)),
        (Dating.GAS_DAY_START, ["2027-03-27", "06:00", ""], (3, 27, 5, 0)),
        (Dating.GAS_DAY_START, ["2027-03-27", "01:00", ""], (3, 28, 0, 0)),
        (Dating.GAS_DAY_END, ["2027-03-27", "06:00", ""], (3, 28, 4, 0)),
    ],
)
def test_market_time_becomes_utc_and_back(dating, typed, expected):
    field, moment = MomentField(label="At", dating=dating), datetime(2027, *expected, tzinfo=UTC)
    assert field.clean(typed) == moment
    day, clock, fold = field.widget.decompress(moment)
    assert [str(day), f"{clock:%H:%M}", fold] == typed


@pytest.mark.parametrize(("day", "words"), [("2027-10-31", "twice"), ("2027-03-28", "not exist")])
def test_the_doubled_and_the_missing_hour_are_never_guessed(day, words):
    with pytest.raises(ValidationError, match=words):
        MomentField(label="At").clean([day, "02:30", ""])


def test_typed_amounts():
    assert AmountField().clean("1 234,5") == Decimal("1234.5")
    assert PriceField().clean("1.125") == Decimal("1.125")
    for field, text in ((AmountField(), "1.125"), (PriceField(), "1,125")):
        with pytest.raises(ValidationError, match="ambiguous"):
            field.clean(text)


def test_money_is_grouped_and_never_rounded():
    assert (
        formats.money(Decimal("-1234567.12345678"), "EUR")
        == "−1\u202f234\u202f567.12345678\u00a0EUR"
    )
