import pytest

from tests.support.codes import A, B, C
from tests.support.market import holding, load_holdings


@pytest.fixture
def held(market):
    load_holdings(
        holding(A, "A1", 600),
        holding(A, "A1", 200, "interruptible"),
        holding(B, "B1", 9600, unit="kWh/d"),
        holding(C, "C1", 50, direction="exit"),
    )
    return market
