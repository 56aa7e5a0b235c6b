"""What a load says: what hurts, how the file was read, and how far it has come."""

from datetime import UTC, datetime
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from positions import keeping
from positions.models import Holding, Nomination, SoldBack, Tariff
from spreadsheets import progress
from spreadsheets.writing import as_csv
from tests.support import forms
from tests.support.codes import POINT, TSO, A, B
from tests.support.market import HOLDING_HEADER, holding, load, load_holdings, text_of

SMALLER = as_csv([[*HOLDING_HEADER, "remark"], [*holding(A, "A1", 40), "x"]])


def test_the_api_leads_with_what_hurts_and_says_how_the_file_was_read(market):
    load_holdings(holding(A, "A1", 100), holding(B, "B1", 7))
    answer = market.tso.api.post("/api/v1/holdings/", SMALLER, "text/csv").json()
    assert list(answer)[:3] == ["warnings", "totals", "reading"]
    assert answer["warnings"] == [
        "2 rows are removed or replaced.",
        "Left with no holdings: Shipper B at Border.",
    ]
    (total,) = answer["totals"]
    assert total["what"] == "Border, entry"
    assert total["before"].startswith("up to 107\u00a0kWh/h (2 rows, gas days ")
    assert total["after"].startswith("up to 40\u00a0kWh/h (1 row, gas days ")
    reading = answer["reading"]
    assert (reading["header_row"], reading["columns_ignored"]) == (1, ["remark"])
    assert reading["columns_used"] == list(HOLDING_HEADER)


@pytest.mark.parametrize(
    ("route", "heading", "cells"),
    [
        ("holdings", "shipper,account,availability,quantity", f"{A},A1,firm,5"),
        ("nominations", "account,quantity", "A1,5"),
        ("tariffs", "availability,price,currency", "firm,5,EUR"),
    ],
)
def test_the_api_can_read_ends_as_last_days(market, route, heading, cells):
    load_holdings(holding(A, "A1", 100))
    content = (
        f"tso,point,direction,start,end,unit,{heading}\n"
        f"{TSO},{POINT},entry,2027-05-01,2027-05-31,kWh/h,{cells}"
    )
    as_written, as_last_days = (
        market.tso.api.post(f"/api/v1/{route}/{query}", content, "text/csv")
        for query in ("", "?ends_are_last_days=true")
    )
    assert as_written.json()["reading"]["ends_look_inclusive"]
    assert "Ignored-Input" not in as_last_days
    model = {"holdings": Holding, "nominations": Nomination, "tariffs": Tariff}[route]
    assert model.objects.latest("end").end == datetime(2027, 6, 1, 4, tzinfo=UTC)


def test_the_command_says_the_same_and_shows_progress_only_for_many_rows(
    market, tmp_path, capsys, monkeypatch
):
    load_holdings(holding(B, "B1", 7))
    (path := tmp_path / "h.csv").write_bytes(SMALLER)
    call_command("import_registry", "holdings", path)
    output = capsys.readouterr()
    first, *_, reading, passed_over, last = output.out.splitlines()
    assert (first, output.err) == ("Warning: 1 row is removed or replaced.", "")
    assert "Columns ignored: remark." in reading
    assert passed_over == 'Passed over: Column "remark": "x"'
    assert last == "Loaded holdings: 1 added, 0 changed, 1 removed, 0 unchanged."

    monkeypatch.setattr(progress, "MANY", 2)
    path.write_bytes(as_csv([HOLDING_HEADER, *[holding(A, "A1", 1)] * 3]))
    call_command("import_registry", "holdings", path)
    assert "Storing rows: 2 of 3\nStoring rows: 3 of 3\n" in capsys.readouterr().err


def test_only_the_session_that_loads_is_told_its_progress(market, monkeypatch):
    web, seen, replace = market.tso.web, [], keeping.add

    def looking(*arguments, **named):
        replace(*arguments, **named)
        seen.extend(each.get("/uploads/progress/").json() for each in (web, market.adjacent.web))

    monkeypatch.setattr(progress, "MANY", 1)
    monkeypatch.setattr(keeping, "add", looking)
    forms.submit(web, "/holdings/import/", file=SimpleUploadedFile("h.csv", SMALLER))
    assert [each.get("words") for each in seen[:2]] == ["Writing the book…", None]
    assert web.get("/uploads/progress/").json() == {}


def test_the_page_answers_a_load_like_its_preview(market):
    load_holdings(holding(B, "B1", 7))
    web = market.tso.web
    preview = forms.submit(web, "/holdings/import/", file=SimpleUploadedFile("h.csv", SMALLER))
    answer = web.get(forms.submit(web, preview).url)
    for text in map(text_of, (preview, answer)):
        places = [text.index(each) for each in ("Left with no", "up to 7", "How the file was read")]
        assert places == sorted(places)


def test_a_participant_that_loses_a_contact_is_warned_of(market):
    market.a.change(email="a@test.example")
    content = f"eic,name,role,email,hotline,telephone\n{A},A,shipper,,+31 20 555 0100,020 1"
    report = load("participants", content.encode())
    assert report.warnings == [f"A ({A}) loses its email, a@test.example."]
    assert report.changed[0].endswith("telephone from nothing to +31 20 555 0100")
    assert list(map(str, report.totals)) == ["Participants: 7 before, 7 after."]


def test_an_exports_other_contacts_are_not_taken_for_a_misspelt_hotline(market):
    report = load("participants", f"eic,name,role,online contact\n{A},A,shipper,Jo".encode())
    assert report.reading.columns_ignored == ["online contact"]


def test_the_page_lists_the_sales_that_a_file_does_not_include(market):
    load_holdings(holding(A, "A1", 100))
    held = Holding.objects.get()
    copied = ("point", "shipper", "account", "direction", "availability", "start", "end", "unit")
    for reference, hour in (("EARLY", 8), ("LATE", 10)):
        SoldBack.objects.create(
            **{name: getattr(held, name) for name in copied},
            quantity=Decimal(10),
            reference=reference,
            sold_at=datetime(2027, 3, 20, hour, tzinfo=UTC),
        )
    file = SimpleUploadedFile("h.csv", as_csv([HOLDING_HEADER, holding(A, "A1", 100)]))
    until = {"includes_sales_until_date": "2027-03-20", "includes_sales_until_time": "10:00"}
    preview = forms.submit(market.tso.web, "/holdings/import/", file=file, **until)
    assert "LATE" in text_of(preview).partition("Still deducted: 1")[2]
    assert SoldBack.objects.deducted().count() == 2
    answer = forms.submit(market.tso.web, preview)
    assert "Sales still deducted: LATE." in market.tso.page(answer.url)
    assert [each.reference for each in SoldBack.objects.deducted()] == ["LATE"]
