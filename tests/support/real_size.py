"""The small market, grown to 300 shippers and 200 points."""

from spreadsheets.writing import as_csv
from tests.support.codes import POINT, SHIPPERS, TSO, eic
from tests.support.market import holding, load, load_holdings

# "Trader 006" to "Trader 300" follow the shippers A to E, and "Point 003" follows the TSO's two.
TRADERS = {eic(f"TRADER{n:03}"): f"Trader {n:03}" for n in range(len(SHIPPERS) + 1, 301)}
POINTS = {eic(f"POINT{n:03}", "Z"): f"Point {n:03}" for n in range(3, 201)}
ALL_SHIPPERS = [*SHIPPERS, *TRADERS]


def grow():
    """All hold 1000 kWh/h firm at the border, and shipper A 500 at every point added."""
    traders = [(code, name, "shipper") for code, name in TRADERS.items()]
    load("participants", as_csv([("eic", "name", "role"), *traders]))
    points = [(code, name, TSO) for code, name in POINTS.items()]
    load("points", as_csv([("code", "name", "tso"), *points]))
    load_holdings(
        *(
            holding(code, f"ACC-{n:03}", 1000, point=POINT)
            for n, code in enumerate(ALL_SHIPPERS, 1)
        ),
        *(holding(SHIPPERS[0], "ACC-001", 500, point=code) for code in POINTS),
    )
