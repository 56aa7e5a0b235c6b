"""What each kind of load replaces, and what the book remembers of it."""

from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from edigas import Interval
from positions.models import BookEntry, Holding, Load
from spreadsheets.writing import as_csv, as_xlsx
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import OWN_POINT, POINT, A, B
from tests.support.curtailments import JANUARY, order, post_holdings
from tests.support.market import (
    HOLDING_HEADER,
    holding,
    load,
    load_holdings,
    load_worked_example,
    positions_of,
    text_of,
)


def booked(party, first="2027-03-25", until="2027-03-30", **query):
    """When each figure of account A1 starts."""
    rows = party.get("holdings/positions/", gas_day=first, until=until, **query)
    return [(row["start"][5:16], row["booked"]) for row in rows if row["account"] == "A1"]


def test_a_load_leaves_the_past_and_the_book_can_be_read_as_it_stood(market, clock):
    load_holdings(holding(A, "A1", 1000))
    clock.move(minutes=30, seconds=20)
    load_holdings(holding(A, "A1", 400))
    assert booked(market.a) == [("03-25T05:00", "1000"), ("03-26T09:30", "400")]
    assert booked(market.a, known_at="2027-03-26T09:10:00Z") == [("03-25T05:00", "1000")]
    assert booked(market.a, known_at="2027-03-26T08:00:00Z") == []
    (listed,) = market.a.get("holdings/")
    assert (listed["start"], listed["quantity"]) == ("2027-03-25T05:00:00Z", "400")

    page = market.tso.page("/holdings/loads/")
    assert "1 added, 1 removed" in page and "Removed: Border, Shipper A, A1: 1000 kWh/h" in page
    then = market.tso.page(f"/holdings/positions/?load={Load.objects.earliest('id').pk}")
    assert "This is the past" in then and "400 kWh/h" not in then
    assert "Last loaded" not in market.a.page("/holdings/")


def test_the_same_file_again_writes_nothing_to_the_book(market, clock):
    for _ in range(2):
        load_holdings(holding(A, "A1", 1000))
        clock.move(hours=1)
    assert (BookEntry.objects.count(), Load.objects.count()) == (1, 2)


def test_a_load_for_some_hours_replaces_only_those_even_in_the_past(market):
    load_holdings(holding(A, "A1", 1000), holding(B, "B1", 5))
    window = {"from": "2027-03-26T05:00:00Z", "until": "2027-03-27T05:00:00Z"}
    post_holdings(market, holding(A, "A1", 700), **window)
    expected = [("03-25T05:00", "1000"), ("03-26T05:00", "700"), ("03-27T05:00", "1000")]
    assert booked(market.a) == expected
    assert sorted((e["start"][5:16], e["quantity"]) for e in market.a.get("holdings/")) == expected
    assert (positions_of(market.b, day=0), positions_of(market.b, day=1)) == ([], [5])


def test_an_update_replaces_the_contracts_that_it_names_and_zero_ends_one(market, tmp_path):
    def row(contract, quantity):
        return *holding(A, "A1", quantity), contract

    post_holdings(market, row("X", 100), row("Y", 20), row("Z", 3))
    assert post_holdings(market, row("X", 500), row("Y", 0), mode="update").status_code == 200
    assert positions_of(market.a) == [503]
    assert {each["contract"] for each in market.a.get("holdings/")} == {"X", "Z"}
    (file := tmp_path / "h.csv").write_bytes(as_csv([(*HOLDING_HEADER, "contract"), row("Z", 9)]))
    flags = "--update", "--from=2027-03-28T04:00Z", "--until=2027-03-29"
    call_command("import_registry", "holdings", file, *flags, stdout=StringIO())
    assert [positions_of(market.a, day=day) for day in (1, 2, 3)] == [[503], [509], [503]]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"mode": "update"}, "every row needs its contract"),
        ({"includes_sales_until": "2027-03-26T09:00:01Z"}, "which is in the future"),
        ({"until": "2027-03-26T08:00:00Z"}, "must be after"),
        ({"from": "2027-03-26T08:00:30Z"}, "whole minute"),
    ],
)
def test_a_bad_load_names_its_cause_and_changes_nothing(market, query, cause):
    answer = post_holdings(market, holding(A, "A1", 1), **query)
    assert (answer.status_code, cause in answer.json()["error"]["message"]) == (422, True)
    assert not (Holding.objects.exists() or BookEntry.objects.exists() or Load.objects.exists())


@pytest.mark.parametrize("unusable", ["Head office", "2027-03-26T09:00:01Z"])
def test_a_file_that_used_the_new_headings_for_something_else_is_still_taken(market, unusable):
    header = (*HOLDING_HEADER, "contract", "contract type", "contracted at")
    report = load("holdings", as_csv([header, (*holding(A, "A1", 7), "n/a", "yearly", unusable)]))
    assert (positions_of(market.a), len(report.warnings)) == ([7], 2)
    assert all(each.endswith("Such cells are ignored.") for each in report.warnings)


def test_a_time_of_contracting_keeps_its_seconds_and_a_mix_is_warned_of(market):
    rows = [
        (*holding(A, "A1", 1, "interruptible"), "10.01.2027 11:00:07"),
        (*holding(B, "B1", 1, "interruptible"), ""),
    ]
    report = load("holdings", as_xlsx([(*HOLDING_HEADER, "contracted_at"), *rows]))
    assert market.a.get("holdings/")[0]["contracted_at"] == "2027-01-10T10:00:07Z"
    assert "only some interruptible contracts have a contracted_at" in report.warnings[-1]
    assert (
        post_holdings(market, (*rows[0][:10], "", JANUARY))
        .json()["warnings"][-1]
        .startswith("Left")
    )


def test_an_old_file_loaded_again_does_not_include_a_sale(market):
    load_holdings(holding(A, "A1", 1000))
    market.send(make.request(mechanism=make.FIRST_COME, quantity=2000, cap=1), make.bid(A, 300))
    for loaded in (700, 1000):
        load_holdings(holding(A, "A1", loaded))
        assert positions_of(market.a, "held") == [700]
    assert market.post(make.bid(A, 701)).codes == ["77G"]


def test_a_file_from_before_one_sale_includes_no_later_one(market):
    load_holdings(holding(A, "A1", 1000))
    market.send(make.request(mechanism=make.FIRST_COME, cap=1))
    for sold, loaded in ((300, 700), (200, 500)):
        market.send(make.bid(A, sold))
        load_holdings(holding(A, "A1", loaded))
    load_holdings(holding(A, "A1", 1000))
    assert positions_of(market.a, "held") == [500]


def test_a_sale_stays_deducted_from_the_hours_before_the_load_that_includes_it(market, clock):
    load_holdings(holding(A, "A1", 1000))
    market.send(make.request(mechanism=make.FIRST_COME, cap=1), make.bid(A, 300))
    clock.move(make.day(2).start + make.HOUR)
    load_holdings(holding(A, "A1", 700))
    rows = market.a.get("holdings/positions/")
    assert [(row["booked"], row["held"]) for row in rows] == [("1000", "700"), ("700", "700")]
    assert market.a.get("holdings/sold-back/") == []


def test_a_preview_names_the_orders_that_it_would_outdate(market):
    load_worked_example()
    number = order(market).json()["curtailment"]
    order(market, reference="LATER", start=make.day(9).start, end=make.day(9).end)
    hours = Interval(make.day(2).start, make.day(2).end)
    file = SimpleUploadedFile("h.csv", as_csv([HOLDING_HEADER, holding(A, "A1", 5, period=hours)]))
    window = {"start_date": "2027-03-28", "until_date": "2027-03-29"}
    window |= {"start_time": "06:00", "until_time": "06:00"}
    shown = text_of(forms.submit(market.tso.web, "/holdings/import/", file=file, **window))
    assert shown.count("This puts") == 1 and f"Curtailment {number} at Border out of" in shown
    assert [each["is_out_of_date"] for each in market.tso.get("curtailments/")] == [False, False]


def test_positions_at_all_points_come_a_page_of_whole_points_at_a_time(market, monkeypatch):
    load_holdings(holding(A, "A1", 1), holding(B, "B1", 2), holding(A, "A1", 3, point=OWN_POINT))
    monkeypatch.setattr("positions.api.positions._ROWS_A_PAGE", 1)
    first = market.tso.api.get("/api/v1/holdings/positions/").json()
    second = market.tso.api.get(first["next"]).json()
    assert [row["point"] for row in first["results"] + second["results"]] == [
        POINT,
        POINT,
        OWN_POINT,
    ]
    assert second["next"] is None
    assert [row["point"] for row in market.b.get("holdings/positions/")] == [POINT]
    backwards = {"gas_day": "2027-03-28", "until": "2027-03-28"}
    assert market.tso.api.get("/api/v1/holdings/positions/", backwards).status_code == 400


def test_the_released_names_of_the_book_still_work():
    from positions import book, models
    from registry import holdings
    from registry.models import CeilingEntry, Holding, SoldBack
    from registry.models.holdings import Holding as by_its_module

    assert (Holding, SoldBack, CeilingEntry) == (
        by_its_module,
        models.SoldBack,
        models.CeilingEntry,
    )
    assert holdings.book is book
