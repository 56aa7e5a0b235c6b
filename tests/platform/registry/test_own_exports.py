"""Every page that takes a spreadsheet takes one under the company's own headings."""

import lxml.html
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from registry.imports import KINDS
from registry.models import PickedColumn
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import ADJACENT, POINT, STRANGER, TSO, A
from tests.support.market import holding, load_holdings, text_of

PERIOD = {"start": "2027-04-01", "end": "2027-04-30"}
PLACE = {"tso": TSO, "point": POINT, "direction": "entry", **PERIOD}
FLOW = {**PLACE, "account": "A1", "quantity": 7, "unit": "kWh/h"}
MONEY = {"shipper": A, "framework": "F", "currency": "EUR", "amount": 7}
HOLDING = {**FLOW, "shipper": A, "availability": "firm"}
TARIFF = {**PLACE, "availability": "firm", "price": 1, "unit": "kWh/h", "currency": "EUR"}
PAGES = {
    "/participants/import/": {"eic": STRANGER, "role": "shipper", "name": "New"},
    "/points/import/": {"code": "NEW", "tso": TSO, "name": "New"},
    "/holdings/import/": HOLDING,
    "/nominations/import/": FLOW,
    "/tariffs/import/": TARIFF,
    "/congestions/plan/": {**PLACE, "reference": "W", "unit": "kWh/h", "capacity": 7},
    "/credit/limits/upload/": {**MONEY, **PERIOD, "limit": "L"},
    "/credit/uses/upload/": {**MONEY, "gas_day": "2027-04-01", "until": "", "reference": "U"},
}


def in_own_words(row, *names):
    return as_csv([[f"Our {each}" if each in names else each for each in row], row.values()])


def upload(client, url, content, **typed):
    file = SimpleUploadedFile("export.csv", content)
    return forms.submit(client, url, file=file, containing="previewed", **typed)


def send(client, page, **typed):
    return forms.submit(client, page, containing="previewed", **typed)


def offered(response, name):
    page = lxml.html.fromstring(response.content)
    return page.xpath("//select[@name=$name]/option/@value", name=f"column-{name}")


def test_no_kind_of_registry_file_is_left_out():
    assert {f"/{kind}/import/" for kind in KINDS} <= set(PAGES)


@pytest.mark.parametrize("url", PAGES)
def test_a_missing_column_is_picked_once(market, url):
    market.send(make.limits(make.limit(A, "OLD", 100, period=make.days(0, 90), framework="F")))
    load_holdings(holding(A, "A1", 10))
    client = market.operator if "import" in url else market.tso.web
    name = list(PAGES[url])[-1]
    content = in_own_words(PAGES[url], name)
    refused = upload(client, url, content)
    assert f"lacks {name}" in forms.errors_in(refused)
    assert offered(refused, name)[-1] == f"Our {name}"

    preview = send(client, refused, **{f"column-{name}": f"Our {name}"})
    assert "Nothing is stored yet" in text_of(preview), forms.errors_in(preview)
    assert f"is read as {name}" in text_of(preview)
    assert not PickedColumn.objects.exists()
    assert send(client, preview).status_code == 302
    assert "Nothing is stored yet" in text_of(upload(client, url, content))


def test_a_profile_is_picked_for_too(market):
    row = {"point": POINT, "direction": "entry", **PERIOD, "capacity": 4321}
    content, client, url = in_own_words(row, "capacity"), market.tso.web, "/curtailments/new/"
    refused = upload(client, url, content, button="load")
    loaded = send(client, refused, button="load", **{"column-capacity": "Our capacity"})
    assert 'value="4321"' in text_of(loaded)
    again = upload(client, url, content, button="load")
    assert 'value="4321"' in text_of(again)
    assert "left out: 30 April 2027" in text_of(again)
    whole = text_of(send(client, again, button="load", ends_are_last_days="on"))
    assert ("left out" in whole, "2027-05-01" in whole) == (False, True)


def pick_and_confirm(client, content, **picks):
    refused = upload(client, "/holdings/import/", content)
    preview = send(client, refused, **{f"column-{name}": own for name, own in picks.items()})
    assert send(client, preview).status_code == 302


def test_a_pick_serves_the_companys_api_and_nobody_else(market, tmp_path):
    content = in_own_words(HOLDING, "quantity")
    pick_and_confirm(market.tso.web, content, quantity="Our quantity")
    answer = market.tso.api.post("/api/v1/holdings/", content, "text/csv").json()
    assert 'The column "Our quantity" is read as quantity.' in answer["reading"]["notes"]
    theirs = in_own_words(HOLDING | {"tso": ADJACENT}, "quantity")
    assert market.adjacent.api.post("/api/v1/holdings/", theirs, "text/csv").status_code == 422
    (path := tmp_path / "export.csv").write_bytes(content)
    with pytest.raises(CommandError, match="lacks quantity"):
        call_command("import_registry", "holdings", path)


def test_a_wrong_pick_can_be_changed_and_another_exports_pick_stays(market):
    client, without = market.tso.web, {k: v for k, v in HOLDING.items() if k != "quantity"}
    other = in_own_words(HOLDING, "quantity")
    content = in_own_words({**without, "Booked": 5, "Free": 9, "Desk": "north"})
    pick_and_confirm(client, other, quantity="Our quantity")

    asked = upload(client, "/holdings/import/", content)
    twice = send(client, asked, **{"column-quantity": "Desk", "column-contract": "Desk"})
    assert "picked for two columns" in forms.errors_in(twice)
    wrong = send(client, asked, **{"column-quantity": "Desk"})
    assert "not a number" in forms.errors_in(wrong)
    assert send(client, send(client, wrong, **{"column-quantity": "Free"})).status_code == 302

    asked = send(client, upload(client, "/holdings/import/", content), again="pick")
    assert send(client, send(client, asked, **{"column-quantity": "Booked"})).status_code == 302
    assert [each["quantity"] for each in market.tso.get("holdings/")] == ["5"]
    assert dict(PickedColumn.objects.values_list("heading", "column")) == {
        "Our quantity": "quantity",
        "Booked": "quantity",
    }


def test_ends_that_look_inclusive_are_warned_of_first_and_can_be_read_so(market):
    load_holdings(holding(A, "A1", 10))
    content, client = in_own_words(HOLDING), market.tso.web
    preview = upload(client, "/holdings/import/", content)
    assert "Read each end as the last gas day" in text_of(preview)
    assert "left out: 30 April 2027" in preview.context["preview"].warnings[0]
    again = send(client, preview, again="last_days")
    assert "left out" not in text_of(again)
    assert [each["quantity"] for each in market.tso.get("holdings/")] == ["10"]
    assert send(client, again).status_code == 302
    assert [each["end"] for each in market.tso.get("holdings/")] == ["2027-05-01T04:00:00Z"]


def test_an_optional_column_can_be_picked_from_the_preview(market):
    content, client = in_own_words({**HOLDING, "Vertrag": "K-7"}), market.tso.web
    preview = upload(client, "/holdings/import/", content)
    assert "Pick columns" in text_of(preview)
    picked = send(client, send(client, preview, again="pick"), **{"column-contract": "Vertrag"})
    assert send(client, picked).status_code == 302
    assert [each["contract"] for each in market.tso.get("holdings/")] == ["K-7"]
