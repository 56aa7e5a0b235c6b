"""Another TSO, which loads a year of daily holdings and cuts that whole year, again and again."""

from dataclasses import replace

import edigas
from curtailment.models import Notice
from edigas import Identifier
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support.codes import A, eic
from tests.support.market import HOLDING_HEADER, Party, holding, load

HEAVY_TSO, _POINT = eic("HEAVY"), "HEAVY POINT"
_DAYS, _SECONDS_FOR_AN_ANSWER = 365, 300


class Heavy:
    def __init__(self, shippers):
        """Shipper A is among them, so the two TSOs' documents meet in one mailbox and one lane."""
        others = [eic(f"H{number:04}") for number in range(1, shippers)]
        rows = [(HEAVY_TSO, "Heavy", "TSO"), *((each, each, "shipper") for each in others)]
        load("participants", as_csv([("eic", "name", "role"), *rows]))
        load("points", as_csv([("code", "name", "tso"), (_POINT, "Heavy", HEAVY_TSO)]))
        self.token, self.shippers = Party(HEAVY_TSO).token, [A, *others]
        self.days = [make.day(2 + number) for number in range(_DAYS)]
        self.year = make.days(2, 1 + _DAYS)
        self.loaded, self.versions = None, 0

    def story(self, client, number, chance):
        rows = [
            (HEAVY_TSO, *holding(each, f"H-{each}", quantity, period=day, point=_POINT)[1:])
            for each in self.shippers
            for day, quantity in self._held(number)
        ]
        patiently = {"content": as_csv([HOLDING_HEADER, *rows]), "timeout": _SECONDS_FOR_AN_ANSWER}
        client.expect([200], "POST", "holdings/", HEAVY_TSO, **patiently)
        self.loaded = number

        total = [make.capacity((500 + number) * len(self.shippers), self.year)]
        cut = make.curtailment(
            make.curtailed(firm=total, point=_POINT),
            name="YEAR",
            version=self.versions + 1,
            validity=self.year,
        )
        client.send(replace(cut, issuer=Identifier(HEAVY_TSO)), timeout=_SECONDS_FOR_AN_ANSWER)
        self.versions += 1

    def _held(self, number):
        return [(day, 2000 + number + place % 7) for place, day in enumerate(self.days)]

    def problems(self, client):
        """The last load stands, once, and each version of the cut reached each holder, once."""
        if self.loaded is None:
            yield "No large load was made"
            return
        for day, quantity in self._held(self.loaded)[:: _DAYS // 4]:
            query = {"point": _POINT, "gas_day": str(edigas.gas_day_of(day.start))}
            shown = client.expect([200], "GET", "holdings/positions/", A, params=query).json()
            if [int(row["booked"]) for row in shown["results"]] != [quantity]:
                yield f"Of {quantity} loaded for {query}, there is {shown}"
        notices = Notice.objects.filter(curtailment__tso__eic=HEAVY_TSO)
        told = sorted(notices.values_list("recipient__eic", "message__version"))
        if told != sorted((s, v + 1) for s in self.shippers for v in range(self.versions)):
            yield f"{len(told)} notices of {self.versions} cuts to {len(self.shippers)} holders"
