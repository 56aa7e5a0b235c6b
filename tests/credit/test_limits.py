from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext

import edigas
from credit.models import LedgerEntry, Limit
from edigas import Interval
from edigas.codes import Status
from tests.support import documents as make
from tests.support import forms, official
from tests.support.codes import ADJACENT, PLATFORM, STRANGER, TSO, A, B
from tests.support.market import text_of


def limits_of(party, **query):
    return [
        (each["limit"], each["outside_use"]) for each in party.get("credit/positions/", **query)
    ]


def test_the_official_limit_with_a_use_gives_the_official_report(market):
    filled = {"march_18": date(2027, 3, 26), "CrpEIC": A}
    market.tso.send(official.example("CRELIM-ANR", IssuerEIC=TSO, RecipientEIC=PLATFORM, **filled))
    use = {"reference": "1", "shipper": A, "framework": "frameworkRef34567", "currency": "EUR"}
    assert (
        market.tso.call("credit/uses/", **use, amount="5000", gas_day="2027-03-26").status_code
        == 201
    )
    assert market.tso.api.generic("POST", "/api/v1/credit/reports/").status_code == 201
    expected = edigas.read(official.example("CRELIM-ANS", **filled))
    (report,) = market.tso.mail("ANS")
    assert (report.shippers, report.validity) == (expected.shippers, expected.validity)


def test_every_fault_is_listed_and_nothing_changes(market):
    short = Interval(make.day().start, make.day().end - timedelta(minutes=1))
    answer = market.post(
        make.limits(
            make.limit(A, "FINE", 1, period=make.day(1)),
            make.limit(STRANGER, "L", 1),
            make.limit(A, "UNKNOWN", 1, status=Status.CHANGED),
            make.limit(B, "TWICE", 1),
            make.limit(B, "TWICE", 2),
            make.limit(B, "SHORT", 1, period=short),
        )
    )
    assert sorted(answer.codes) == ["41G", "41G", "45G", "47G"]
    assert not Limit.objects.exists()


def test_limits_add_up_but_currencies_and_tsos_never_mix(market):
    market.send(
        make.limits(
            make.limit(A, "1", "100.5", used=7),
            make.limit(A, "2", -30, period=make.day()),
            make.limit(A, "3", 9, currency="GBP"),
        ),
        make.limits(make.limit(A, "1", 5), issuer=ADJACENT),
    )
    assert limits_of(market.tso) == [("70.5", "7"), ("9", "0")]
    assert limits_of(market.tso, gas_day="2027-03-27")[0] == ("100.5", "7")
    assert (len(limits_of(market.a)), limits_of(market.b)) == (3, [])


def test_a_new_version_withdraws_what_no_other_document_has_restated(market):
    market.send(
        make.limits(
            make.limit(A, "1", 1), make.limit(A, "2", 20), make.limit(A, "3", 300), name="N"
        )
    )
    market.send(make.limits(make.limit(A, "2", 40, status=Status.CHANGED)))
    market.send(make.limits(make.limit(A, "3", 300), name="N", version=2))
    assert limits_of(market.a) == [("340", "0")]


def test_any_past_position_can_be_shown_and_traced(market, clock):
    market.send(make.limits(make.limit(A, "L", 100, used=5), name="FIRST"))
    then = make.now()
    clock.move(hours=1)
    market.send(make.limits(make.limit(A, "L", 80, status=Status.CHANGED)))
    assert (limits_of(market.tso, known_at=then.isoformat()), limits_of(market.tso)) == (
        [("100", "5")],
        [("80", "5")],
    )
    assert (
        market.tso.api.get("/api/v1/credit/positions/?known_at=2027-03-26T09:00").status_code == 400
    )
    assert "100.00 EUR" in market.tso.page("/credit/?known_at_day=2027-03-26&known_at_time=10:30")
    account = f"/credit/{market.tso.participant.pk}/{market.a.participant.pk}/"
    assert "Credit limits FIRST version 1" in market.a.page(f"{account}?format=csv")
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        LedgerEntry.objects.update(amount=Decimal(0))


@pytest.mark.slow
def test_ten_thousand_limits_take_queries_by_the_batch(market):
    document = make.limits(*(make.limit(A, f"L{number}", 1) for number in range(10_000)))
    assert limits_of(market.tso) == []
    # The planner believes that the tables are empty, as it may just after a first large load.
    with transaction.atomic():
        market.send(make.limits(make.limit(A, "GONE", 1)))
        transaction.set_rollback(True)
    connection.cursor().execute("ANALYZE")
    with CaptureQueriesContext(connection) as queries:
        market.send(document)
    assert len(queries) < 30 + (0 if connection.vendor == "postgresql" else 2 * 10_000 / 60)
    assert limits_of(market.a) == [("10000", "0")]
    changed = (make.limit(A, f"L{number}", "1E-12", used=1) for number in range(9_900, 10_200))
    market.send(make.limits(*changed))
    for known_at in ("", make.now().isoformat()):
        assert limits_of(market.a, known_at=known_at) == [("9900.0000000003", "300")]


def test_the_form_states_changes_and_cancels(market):
    typed = {
        "shipper": A,
        "limit": "L",
        "framework": "F",
        "start_day": "2027-03-26",
        "end_day": "2027-03-27",
    }
    forms.submit(market.tso.web, "/credit/limits/new/", **typed, amount="1 000,50")
    twice = forms.submit(market.tso.web, "/credit/limits/new/", **typed, amount="5")
    assert "has a limit of this name" in forms.errors_in(twice)
    limit = Limit.objects.get()
    assert (limit.amount, limit.period) == (Decimal("1000.5"), make.days(0, 1))
    forms.submit(market.tso.web, f"/credit/limits/{limit.pk}/", used="3")
    assert limits_of(market.a) == [("1000.5", "3")]
    forms.submit(market.tso.web, f"/credit/limits/{limit.pk}/", status="63G")
    assert limits_of(market.a) == [("0", "3")]


def upload(market, *rows, **typed):
    header = market.tso.page("/credit/limits/upload/?format=csv").strip()
    file = SimpleUploadedFile("l.csv", "\n".join([header, *rows]).encode())
    return forms.submit(market.tso.web, "/credit/limits/upload/", file=file, **typed)


def test_a_spreadsheet_is_previewed_and_can_replace_an_earlier_list(market):
    market.send(make.limits(make.limit(A, "OLD", 77), name="LIST"))
    preview = upload(market, f"{A},NEW,F,eur,50,,26.03.2027,01.05.2027,", identification="LIST")
    assert all(
        words in text_of(preview) for words in ("Withdrawn", "77.00 EUR", "Stated", "50.00 EUR")
    )
    assert limits_of(market.a) == [("77", "0")]
    for _ in range(2):
        assert forms.submit(market.tso.web, preview).status_code == 302
    assert (limits_of(market.a), LedgerEntry.objects.count()) == ([("50", "0")], 3)


def test_a_spreadsheets_faults_name_its_rows(market):
    rows = [
        f"{code},{name},F,EUR,1,,2027-03-26,2027-04-01,{status}"
        for code, name, status in [(A, "1", ""), (A, "2", "changed"), (STRANGER, "3", "")]
    ]
    errors = forms.errors_in(upload(market, *rows))
    assert 'Row 3: Limit "2"' in errors
    assert f'Row 4: "{STRANGER}"' in errors


def test_a_report_is_valid_for_all_the_limits_that_it_lists(market):
    now, later = make.days(0, 1), make.days(5, 6)
    market.send(
        make.limits(make.limit(A, "NOW", 1, period=now), make.limit(A, "LATER", 1, period=later))
    )
    market.tso.call("credit/reports/")
    (report,) = market.tso.mail("ANS")
    assert [limit.period for limit in report.shippers[0].limits] == [now, later]
    assert report.validity == make.days(0, 6)
