"""Uses that the release of format 2 let go of. `fill` runs on it, the checks on today's code."""

from edigas.codes import Status
from tests.support import documents as make
from tests.support.codes import C, D, E, eic
from tests.support.market import Party, load

# A TSO of their own, since the upgrade rightly changes what it is shown.
LENDER, GAS_DAY = eic("LENDER"), "2027-04-15"


def fill():
    load("participants", f"eic,name,role\n{LENDER},Lender,TSO".encode())
    tso = Party(LENDER)

    def state(*limits):
        tso.send(make.limits(*limits, issuer=LENDER))

    state(*(make.limit(code, "BIG", 100_000, period=make.days(0, 30)) for code in (C, D, E)))
    state(make.limit(C, "SMALL", 45_000), make.limit(D, "OTHER", 200_000))
    for code in (C, D, E):
        use = {"shipper": code, "framework": "F", "currency": "EUR", "gas_day": GAS_DAY}
        assert tso.call("credit/uses/", reference=code, amount="85000", **use).status_code == 201
    state(
        make.limit(C, "BIG", 100_000, period=make.days(0, 5)),
        make.limit(D, "BIG", 100_000, status=Status.CANCELLED),
        make.limit(E, "BIG", 100_000, period=make.days(0, 5)),
    )
    assert _positions() == {C: ("0", "healthy"), D: ("85000", "healthy")}


def check_they_count_at_once():
    assert {code: used for code, (used, _) in _positions().items()} == dict.fromkeys(
        (C, D, E), "85000"
    )


def check_they_have_moved_and_all_are_told():
    tso = Party(LENDER)
    rows = tso.get("credit/positions/", gas_day=GAS_DAY)
    assert {row["shipper"]: (row["headroom"], row["uncovered_use"]) for row in rows} == {
        C: ("-40000", "0"),
        D: ("115000", "0"),
        E: ("-85000", "85000"),
    }
    overdrawn = [each for each in tso.get("credit/warnings/") if each["kind"] == "overdrawn"]
    assert sorted(each["shipper"] for each in overdrawn) == sorted([C, E])
    for party in (tso, Party(D)):
        assert "Shipper D with Lender has been restored" in party.page("/home/")
    tso.call("credit/reports/", shippers=[D])
    assert [limit.used for limit in tso.mail("ANS")[0].shippers[0].limits] == [85_000]
    assert tso.api.delete(f"/api/v1/credit/uses/{C}/").status_code == 204
    assert _positions()[C] == ("0", "healthy")


def _positions():
    rows = Party(LENDER).get("credit/positions/", gas_day=GAS_DAY)
    return {row["shipper"]: (row["platform_use"], row["state"]) for row in rows}
