"""Pages visited at two sizes of the database, and compared."""

import os
from functools import partial
from statistics import median

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks import harness
from benchmarks.harness import Outcome

Visit = tuple[int, float]  # Queries and seconds.


def visit(client: Client, path: str) -> Visit:
    with CaptureQueriesContext(connection) as queries:
        assert client.get(path).status_code == 200, path
    count, again = len(queries), partial(client.get, path)
    return count, median(harness.seconds(again) for _ in range(9))


def compared(small: dict[str, Visit], large: dict[str, Visit]) -> Outcome:
    ratios = {page: large[page][1] / small[page][1] for page in small}
    if os.environ["PROFILE"]:
        for page, ratio in ratios.items():
            print(
                f"{ratio:5.1f}x {1000 * large[page][1]:6.1f} ms {large[page][0]:3} queries  {page}"
            )
    worst = max(ratios, key=ratios.__getitem__)
    grown = sum(large[p][0] != small[p][0] for p in small)
    measured = (
        f"{len(ratios)} pages, {grown} with more queries, worst {ratios[worst]:.1f}x ({worst})"
    )
    return Outcome(measured, "same queries, at most 2x", not grown and ratios[worst] <= 2)
