"""Notes, statuses, temperatures and ends that change what the rows mean."""

import pytest
from openpyxl.comments import Comment

from edigas.codes import Unit
from spreadsheets.reading import read_rows
from tests.support.file_kinds import CAPACITY, FIRST, HEADER, SECOND, read, refusal, row, text, utc
from tests.support.sheets import archive, parts_of, workbook

PLACES = {
    "title": lambda note: workbook([note], HEADER, FIRST),
    "beside the header": lambda note: workbook([*HEADER, None, note], FIRST),
    "next to the header": lambda note: workbook([*HEADER, note], FIRST),
    "beside a row": lambda note: workbook(HEADER, FIRST, [*SECOND, None, note]),
    "under a label": lambda note: workbook([*HEADER, None, "Notes"], [*FIRST, None, note]),
    "in a text file": lambda note: text([*HEADER, "", note], [*FIRST, "", ""], separator=";"),
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(
    ("note", "named"),
    [
        ("Values in MWh/d", "MWh/d"),
        ("Figures in thousands", "thousands"),
        ("Values in kWh/h at 0 °C", "0 °C"),
    ],
)
def test_a_note_counts_wherever_it_stands(place, note, named):
    assert named in refusal(PLACES[place](note))


def test_a_note_beside_the_header_may_give_the_unit():
    assert read(PLACES["beside the header"]("Values in kWh/d"))[0]["unit"] == Unit.KWH_PER_DAY


def test_an_empty_column_and_a_rows_comment_are_no_notes():
    content = workbook([*HEADER, "technical (GWh/d)"], [*FIRST, None, "was 5 million, 9 MWh/d"])
    assert "unit" not in read(content)[0]


@pytest.mark.parametrize(
    ("heading", "status"),
    [("Event Status", "Dismissed"), ("outage_state", "withdrawn"), ("Status", "Superseded")],
)
def test_a_row_that_does_not_count_is_refused_by_row_and_column(heading, status):
    content = text([*HEADER, heading], [*FIRST, "Active"], [*SECOND, status])
    assert refusal(content).startswith(f'Row 3, column "{heading}"')


AT = [
    lambda at: workbook([*HEADER[:4], f"amount (kWh/h at {at})"], FIRST),
    lambda at: workbook([*HEADER[:4], f"amount in kWh/h ({at})"], FIRST),
    lambda at: workbook([*HEADER[:4], f"amount [kWh/h, {at}]"], FIRST),
    lambda at: workbook([*HEADER[:4], f"amount ({at})", "unit"], [*FIRST, "kWh/h"]),
    lambda at: workbook([*HEADER, "unit"], [*FIRST, f"kWh({at})/h"]),
    lambda at: workbook([*HEADER, "UoM"], [*FIRST, f"kWh/h @ {at}"]),
    lambda at: workbook([f"All figures in kWh/h at {at}"], HEADER, FIRST),
    lambda at: workbook(HEADER, FIRST, formats={"E2": f'0 "kWh/h at {at}"'}),
    lambda at: workbook([*HEADER, "unit", "Reference temperature"], [*FIRST, "kWh/h", at]),
]


@pytest.mark.parametrize("file_at", AT, ids=range(len(AT)))
def test_only_the_reference_temperature_is_taken(file_at):
    for right in ("25 °C", "25°C", "25/0 °C"):
        (values,) = read(file_at(right))
        assert (values["amount"], values["unit"]) == (100, Unit.KWH_PER_HOUR)
    for other in ("0 °C", "15°C", "125 °C"):
        assert f'"{other}"' in refusal(file_at(other))
        assert "reference temperature of 25 °C" in refusal(file_at(other))


def periods(*days):
    return text(HEADER, *(row(start=f"2027-{start}", end=f"2027-{end}") for start, end in days))


@pytest.mark.parametrize(
    ("content", "gaps"),
    [
        (periods(("01-01", "01-31"), ("02-01", "02-28")), "31 January 2027, 28 February 2027."),
        (periods(("01-04", "01-10"), ("01-11", "01-17")), "10 January 2027."),
        (periods(("01-01", "02-01"), ("02-01", "02-28")), "28 February 2027."),
        (periods(("01-01", "02-01"), ("02-01", "03-01")), None),
        (periods(("01-30", "01-31")), None),
        (periods(("01-01", "01-31"), ("01-31", "02-05")), None),
        (periods(("01-01 06:00", "01-31 06:00")), None),
    ],
)
def test_ends_that_look_inclusive_are_warned_of(content, gaps):
    reading = read_rows(content, CAPACITY).reading
    assert reading.ends_look_inclusive == bool(gaps)
    assert [each.partition("left out: ")[2] for each in reading.warnings] == [gaps] * bool(gaps)


def test_ends_can_be_read_as_last_days():
    content = periods(("03-01", "03-31"), ("02-05", "02-05"), ("02-05", "02-05 14:00"))
    rows = read_rows(content, CAPACITY, ends_are_last_days=True)
    assert [each["end"] for each in rows] == [utc(4, 1, 4), utc(2, 6, 5), utc(2, 5, 13)]
    assert not rows.reading.warnings


TEXT_BOX = """<wsDr xmlns="spreadsheetDrawing" xmlns:a="main"><twoCellAnchor><sp><txBody>
<a:p><a:r><a:t>In M</a:t></a:r><a:r><a:t>Wh,</a:t></a:r></a:p>
<a:p><a:r><a:t>vorläufig</a:t></a:r></a:p>
</txBody></sp></twoCellAnchor></wsDr>"""


def test_all_text_that_is_not_loaded_is_shown():
    def annotate(sheet):
        sheet["E3"].comment = Comment("per half day", "")
        sheet.oddFooter.center.text = '&"Arial,Bold"&12R&&D only&P'
        sheet.parent["Alt"].sheet_state = "hidden"

    content = workbook(
        ["Entwurf", "nicht verbindlich"],
        [*HEADER, "Stand", "id", None, "vorläufig"],
        *([*FIRST, "gültig" if number else "verworfen", number] for number in range(40)),
        [*[None] * 5, "ohne Gewähr"],
        change=annotate,
        Hinweise=[["halbe Tage"]],
        Alt=[["geheim"]],
    )
    parts, links = parts_of(content), "xl/worksheets/_rels/sheet1.xml.rels"
    link = '<Relationship Id="box" Type="/drawing" Target="../drawings/drawing1.xml"/>'
    parts[links] = parts[links].replace("</Relationships>", f"{link}</Relationships>")
    content = archive({**parts, "xl/drawings/drawing1.xml": TEXT_BOX})
    assert read_rows(content, CAPACITY).reading.passed_over == [
        'Row 1: "Entwurf | nicht verbindlich"',
        'Row 43: "ohne Gewähr"',
        'Column "Stand": "verworfen", "gültig"',
        'Column "id": "0", "1", "2" and many other values',
        'Column "vorläufig": nothing under it',
        'Printed on each page: "R&D only"',
        'Note on E3: "per half day"',
        'Text box: "In MWh, vorläufig"',
        'Sheet "Hinweise": Row 1: "halbe Tage"',
        'Sheet "Alt": hidden',
    ]
