"""Technical capacity and balancing zone, by file, form and API."""

import pytest

from tests.support import forms
from tests.support.codes import ADJACENT, OWN_POINT, POINT, TSO, ZONE
from tests.support.market import load

NAMES = ("technical_entry", "technical_exit", "balancing_zone")


def load_border(headings, cells):
    return load("points", f"code;name;tso;{headings}\n{POINT};Frontier;{TSO};{cells}".encode())


def border(market):
    (row,) = market.a.get("points/", tso=TSO, code=POINT)
    return row


def technical_data(market):
    return [border(market)[name] for name in NAMES]


def test_a_file_sets_keeps_and_clears_them(market):
    report = load_border(";".join(NAMES), f"3 300,5;0;{ZONE.lower()}")
    assert "technical_exit from nothing to 0" in report.changed[0]
    assert border(market) | {"id": 0} == {
        "id": 0,
        "code": POINT,
        "name": "Frontier",
        "tso": TSO,
        "adjacent_tso": ADJACENT,
        "technical_entry": "3300.5",
        "technical_exit": "0",
        "balancing_zone": ZONE,
    }
    assert load_border("Technical entry (kWh/h)", "0").warnings == []
    assert technical_data(market) == ["0", "0", ZONE]
    load_border("technical_exit;balancing_zone", ";")
    assert technical_data(market) == ["0", None, None]
    assert market.a.get("points/", code=OWN_POINT)[0]["adjacent_tso"] is None


@pytest.mark.parametrize(
    ("headings", "cells", "cause"),
    [
        ("technical entry (kWh/d)", "2400", "write kWh/h"),
        ("technical_entry;unit", "2400;kWh/d", "write kWh/h"),
        ("technical entry capacity", "2400", "meant as technical_entry"),
    ],
)
def test_a_file_that_an_earlier_release_took_is_still_taken(market, headings, cells, cause):
    (warning,) = load_border(headings, cells).warnings
    assert "are not loaded" in warning
    assert cause in warning
    assert (border(market)["name"], technical_data(market)) == ("Frontier", [None] * 3)


@pytest.mark.parametrize("figure", ["n/a", "-1", "0,0001", "1000000000000"])
def test_a_cell_that_cannot_be_used_leaves_what_is_stored(market, figure):
    load_border(";".join(NAMES), f"1;2;{ZONE}")
    unusable, zone = load_border(";".join(NAMES), f"5;{figure};TTF").warnings
    assert unusable.startswith("Row 2, column technical_exit")
    assert "not a zone's EIC" in zone
    assert technical_data(market) == ["5", "2", ZONE]


def test_the_operator_and_the_tso_set_them_by_form(market):
    page = f"/points/{border(market)['id']}/"
    forms.submit(market.operator, page, technical_entry="3300", balancing_zone=ZONE)
    forms.submit(market.tso.web, f"{page}technical/", technical_exit="1,5")
    assert technical_data(market) == ["3300", "1.5", ZONE]
    wrong = forms.submit(market.tso.web, f"{page}technical/", balancing_zone=TSO)
    assert "not a zone's EIC" in forms.errors_in(wrong)


def test_the_tso_sets_them_by_api(market):
    def patch(**body):
        url = f"/api/v1/points/{border(market)['id']}/"
        return market.tso.api.patch(url, body, "application/json").status_code

    assert patch(technical_entry="3300", technical_exit="7", balancing_zone=ZONE) == 200
    assert patch(technical_exit=None) == 200
    assert patch(technical_entry="-1") == patch(balancing_zone=f"{ZONE[:-1]}-") == 400
    assert technical_data(market) == ["3300", None, ZONE]
