from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from edigas import Refusal
from positions.models import Holding
from registry.models import ApiToken, Participant, Point
from spreadsheets.writing import as_csv
from tests.support import forms
from tests.support.codes import ADJACENT, OWN_POINT, STRANGER, TSO, A, B
from tests.support.market import HOLDING_HEADER, holding, load, load_holdings, text_of


def test_a_file_with_faults_changes_nothing_and_lists_them_all(market, tmp_path):
    path = tmp_path / "participants.csv"
    path.write_text(
        f"eic,name,role,endpoint\n{STRANGER},New,shipper,\n{A},A,boss,\n{B},B,shipper,http://far.example/\n"
    )
    with pytest.raises(
        CommandError, match=r"(?s)Row 3, column role.*Row 4, column endpoint.*HTTPS"
    ):
        call_command("import_registry", "participants", path)
    assert not Participant.objects.filter(eic=STRANGER).exists()


def test_a_file_updates_but_never_removes(market):
    market.a.change(email="a@test.example")
    assert str(load("participants", f"eic,name,role\n{A},Renamed,shipper".encode())).startswith(
        "0 added, 1 changed"
    )
    changed = Participant.objects.get(eic=A)
    assert (changed.name, changed.email, Participant.objects.count()) == (
        "Renamed",
        "a@test.example",
        7,
    )


def test_a_wrong_check_character_needs_an_override(market):
    row = f"21Z0000000000001,Odd,{TSO}"
    with pytest.raises(Refusal, match="check character"):
        load("points", f"code,name,tso\n{row}".encode())
    load("points", f"code,name,tso,override_check\n{row},yes".encode())
    assert Point.objects.filter(name="Odd").exists()


def test_issue_token_prints_only_the_token_and_stores_only_its_hash(market, capsys, client):
    call_command("issue_token", A.lower())
    (token,) = capsys.readouterr().out.splitlines()
    assert token not in str(list(ApiToken.objects.values()))
    assert (
        client.get("/api/v1/mailbox/", headers={"Authorization": f"Bearer {token}"}).status_code
        == 200
    )


def test_holdings_are_replaced_only_at_the_points_named_after_a_preview(market):
    load_holdings(holding(A, "A1", 100), holding(B, "B1", 7, point=OWN_POINT))
    exact = Decimal("12345678901.123456")
    file = SimpleUploadedFile("h.csv", as_csv([HOLDING_HEADER, holding(B, "B1", exact)]))
    preview = forms.submit(market.tso.web, "/holdings/import/", file=file)
    assert "Removed" in text_of(preview)
    assert "Shipper A, A1: 100 kWh/h" in text_of(preview)
    assert Holding.objects.filter(account="A1").exists()
    assert forms.submit(market.tso.web, preview).status_code == 302
    assert [each["quantity"] for each in market.b.get("holdings/")] == ["7", str(exact)]
    assert market.a.get("holdings/") == []


def test_a_tso_loads_only_its_own_points_by_api(market):
    content = as_csv([HOLDING_HEADER, holding(A, "A1", 100)])
    assert market.adjacent.api.post("/api/v1/holdings/", content, "text/csv").status_code == 422
    assert market.tso.api.post("/api/v1/holdings/", content, "text/csv").status_code == 200
    assert market.parties[ADJACENT].get("holdings/") == []


def test_an_account_has_one_owner(market):
    with pytest.raises(Refusal, match=r"Row 3, column account.*another shipper"):
        load_holdings(holding(A, "SHARED", 1), holding(B, "SHARED", 1))


def test_the_preview_says_what_an_empty_cell_clears(market):
    market.a.change(email="a@test.example")
    (line,) = load("participants", f"eic,name,role,email\n{A},Shipper A,shipper,".encode()).changed
    assert line.endswith("email from a@test.example to nothing")
