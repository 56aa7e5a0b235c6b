"""A maintenance plan, loaded and loaded again."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from congestion.models import Congestion
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import OWN_POINT, POINT
from tests.support.market import text_of
from tests.support.outages import (
    figures_told,
    listed,
    load_holdings_for_a_year,
    load_technical_data,
)

HEADER = "reference;point;direction;start;end;capacity (kWh/h);notify_at;reason;status"
JUNE = f"JUNE;{POINT};entry;01.06.2027;03.06.2027;2 400;;Pigging;"
JULY = f"JULY;{POINT};entry;01.07.2027;02.07.2027;1500;20.06.2027 10:00;Valve;"
MAY = f"MAY;{OWN_POINT};entry;20.05.2027;21.05.2027;0;;;"


@pytest.fixture(autouse=True)
def held(market):
    load_technical_data()
    load_holdings_for_a_year()


def preview(market, *rows):
    market.tso.web.force_login(market.tso.user)
    file = SimpleUploadedFile("plan.csv", "\n".join([HEADER, *rows]).encode())
    return forms.submit(market.tso.web, "/congestions/plan/", file=file)


def load(market, *rows):
    shown = preview(market, *rows)
    assert forms.submit(market.tso.web, shown, containing="previewed").status_code == 302
    return text_of(shown)


def due():
    return {each.reference: f"{each.notify_at:%d %b %H}" for each in Congestion.objects.waiting()}


def test_loading_again_revises_only_what_has_changed(market):
    assert "3 added" in text_of(preview(market, JUNE, JULY, MAY))
    assert (due(), listed()) == ({}, [])
    load(market, JUNE, JULY, MAY)
    assert due() == {"JUNE": "25 May 04", "JULY": "20 Jun 08", "MAY": "13 May 04"}
    assert "0 added, 0 changed, 0 removed, 3 unchanged" in load(market, JUNE, JULY, MAY)
    moved = JUNE.replace("01.06.2027;03.06.2027;2 400", "11.06.2027;13.06.2027;2000")
    shown = load(market, moved, f"{MAY}cancelled", JULY)
    assert "0 added, 1 changed, 1 removed, 1 unchanged" in shown
    assert due() == {"JUNE": "04 Jun 04", "JULY": "20 Jun 08"}
    assert listed("version", "status", "start", "available", "reason") == [
        (2, "62G", "2027-06-11T04:00:00Z", "2000", "Pigging"),
        (1, "62G", "2027-07-01T04:00:00Z", "1500", "Valve"),
        (2, "70G", "2027-05-20T04:00:00Z", "0", ""),
    ]
    assert "leaves out stays as it is: JUNE" in text_of(preview(market, MAY, JULY))


def test_the_same_file_serves_in_the_middle_of_the_year(market, clock):
    load(market, JUNE, JULY)
    clock.run(days=60)
    assert "2 unchanged" in load(market, JUNE, JULY)
    clock.run(days=30)
    shown = load(market, JUNE.replace("2 400", "9"), JULY.replace("1500", "900"), MAY)
    assert "JULY: Its cut has been sent, so new notices go out at once" in shown
    assert "JUNE: It is over" in shown
    assert "MAY: It is over" in shown
    assert figures_told(market.a) == [[800, 500, 300]]
    assert listed("status", "available") == [("69G", "2400"), ("62G", "900")]


def test_work_that_is_nearer_than_its_notice_is_cut_at_once_with_a_warning(market, clock):
    shown = load(market, f"SOON;{POINT};entry;28.03.2027;29.03.2027;2400;;;")
    assert "SOON: Its cut is sent at once" in shown
    assert "less than your period of notice" in shown
    clock.run()
    assert figures_told(market.a) == [[800]]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (JULY, "also in row 2"),
        (MAY.replace("entry", "exit"), "no technical exit capacity"),
        (MAY.replace(OWN_POINT, "NOWHERE"), "none of your points"),
        (MAY.replace(";;;", ";21.05.2027;;"), "must be sent before it begins"),
        (JUNE.replace("entry", "exit"), "direction and unit cannot change"),
    ],
)
def test_a_faulty_row_is_named(market, row, cause):
    load(market, JUNE)
    errors = forms.errors_in(preview(market, JULY, row))
    assert "Row 3" in errors
    assert cause in errors


def test_a_preview_that_is_out_of_date_loads_nothing(market):
    load(market, JUNE)
    shown = preview(market, JUNE.replace("2 400", "2000"), JULY)
    path = f"/api/v1/congestions/{Congestion.objects.get().pk}/"
    market.tso.api.patch(path, {"end": make.day(90).end}, "application/json")
    again = forms.submit(market.tso.web, shown, containing="previewed")
    assert "Nothing was loaded" in forms.errors_in(again)
    assert list(due()) == ["JUNE"]


def test_one_load_adds_work_and_changes_several_cuts_that_are_sent(market, clock):
    load(market, JUNE.replace(";;Pigging", ";27.03.2027;Pigging"), JULY.replace("20.06.", "27.03."))
    clock.run(days=2)
    load(market, MAY, JULY.replace("1500", "900"), f"{JUNE}cancelled")
    assert figures_told(market.a) == [[800, 500, 300, 1000]]
    assert listed("version", "status") == [(2, "70G"), (2, "62G"), (1, "62G")]
