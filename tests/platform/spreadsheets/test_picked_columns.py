import pytest

from edigas import Refusal
from edigas.codes import Unit
from spreadsheets.layout.table import left_to_pick
from spreadsheets.reading import read_rows
from spreadsheets.sources import sheets_in
from tests.support.file_kinds import BOTH, CAPACITY, FIRST, HEADER, SECOND, row, text, utc
from tests.support.sheets import workbook

OWN = ["Kunde", "Konto", "Von", "Bis", "Menge"]


@pytest.mark.parametrize("write", [workbook, lambda *rows: text(*rows, separator=";")])
@pytest.mark.parametrize("title", [["Export"], ["Shipper", "all"]])
def test_a_file_in_other_words_offers_its_headings_and_loads_with_them(write, title):
    content = write(title, OWN, FIRST, SECOND)
    absent, headings = left_to_pick(sheets_in(content), CAPACITY)
    assert ([column.name for column in absent], headings) == ([*HEADER, "unit"], OWN)
    rows = read_rows(content, CAPACITY, picked=dict(zip(OWN, HEADER, strict=True)))
    assert [each.values for each in rows] == BOTH
    assert 'The column "Menge" is read as amount.' in rows.reading.notes


def test_a_columns_own_name_wins_over_a_pick():
    content = text([*HEADER, "Menge"], [*FIRST, 7])
    rows = read_rows(content, CAPACITY, picked={"Menge": "amount", "code": "unit"})
    assert [each.values for each in rows] == BOTH[:1]


def picking(name, heading, cells=FIRST):
    content = workbook([heading if each == name else each for each in HEADER], cells)
    return read_rows(content, CAPACITY, picked={heading: name})[0]


def test_a_picked_start_is_still_the_start_when_the_order_of_dates_is_judged():
    with pytest.raises(Refusal, match="month first"):
        picking("start", "Von", row(start="01/01/2027", end="04/01/2027"))


def test_a_picked_heading_still_gives_its_unit_and_zone():
    assert picking("amount", "Menge kWh/d (gebucht)")["unit"] == Unit.KWH_PER_DAY
    assert picking("start", "von_utc", row(start="2027-02-01 14:00"))["start"] == utc(2, 1, 14)
    assert picking("start", "Gas day (from)")["start"] == utc(2, 1, 5)


@pytest.mark.parametrize(
    "heading", ["Menge [MWh/d]", "Menge in Tsd. kWh/h", "Anteil%", "Menge (k)", "kWh/h bei 0 °C"]
)
def test_a_picked_heading_that_changes_the_figures_is_refused(heading):
    with pytest.raises(Refusal, match=r"MWh/d|meaning|in full|0 °C"):
        picking("amount", heading)
