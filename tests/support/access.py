"""The access tables: each route's methods, its path, and the letters of those it admits."""

from tests.support.needs import ROOT

_TABLES = sorted((ROOT / "tests" / "platform" / "capacity_platform" / "access").glob("*.txt"))
ROWS = [line.split() for table in _TABLES for line in table.read_text().splitlines()]
