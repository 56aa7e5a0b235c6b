import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from curtailment.forms.profile_file import profile_in_file
from edigas import Refusal
from edigas.codes import Unit
from tests.support import forms
from tests.support.codes import POINT, A
from tests.support.market import holding, load_holdings, text_of


def profile(headings, *cells):
    rows = (
        f"{POINT};entry;2027-03-{27 + day};2027-03-{28 + day};{each}"
        for day, each in enumerate(cells)
    )
    return "\n".join([f"point;direction;start;end;{headings}", *rows]).encode()


def test_a_profile_goes_out_in_the_unit_that_its_file_names(market):
    load_holdings(holding(A, "A1", 10_000))
    web, file = market.tso.web, SimpleUploadedFile("p", profile("capacity;unit", "120000;kWh/d"))
    loaded = forms.submit(web, "/curtailments/new/", button="load", containing="unit", file=file)
    assert "How the file was read" in text_of(loaded)
    assert "It covers gas day 27 Mar 2027." in text_of(loaded)
    preview = forms.submit(web, loaded, button="preview", containing="unit")
    assert forms.submit(web, preview, button="send", containing="unit").status_code == 302
    assert market.a.mail("12G")[0].points[0].unit is Unit.KWH_PER_DAY
    (position,) = market.a.get(f"holdings/positions/?point={POINT}&gas_day=2027-03-27")
    assert (position["usable"], position["unit"]) == ("5000", "KW1")


def test_units_are_kept_converted_exactly_or_asked_for(market):
    def read(*arguments):
        found = profile_in_file(profile(*arguments), market.tso.actor)
        return [each.capacity for each in found.restrictions], found.unit

    assert read("capacity", 100) == ([100], None)
    assert read("capacity;unit;availability", "100;;firm") == ([100], None)
    assert read("capacity;shipper;availability", "100;all;80%") == ([100], None)
    assert read("capacity (kWh/h)", 100) == ([100], Unit.KWH_PER_HOUR)
    assert read("capacity;unit", "100;kWh/h", "100;kWh/d") == ([2400, 100], Unit.KWH_PER_DAY)
    for words, arguments in {
        "Row 3, column unit": ("capacity;unit", "100;kWh/d", "100;"),
        "MWh/d": ("capacity;unit", "100;MWh/d"),
        "each point's total": ("capacity;account", "100;A1"),
        "interruptible": ("capacity;availability", "100;interruptible"),
    }.items():
        with pytest.raises(Refusal, match=words):
            read(*arguments)
