import pytest

from exchange.models import Message
from tests.support import samples_5_1 as old
from tests.support.visitor import PHONE

pytestmark = pytest.mark.browser


def test_choosing_5_1_and_reading_what_a_conversion_left_out(visit, market):
    market.tso.send(old.CURTAILMENT.encode())
    admin = visit(market.a.administrator, at=Message.objects.get(way="out").get_absolute_url())
    admin.sees("ContractReference: Only Edig@s 5.1 has this")
    admin.fits("converted")

    admin = visit(market.a.administrator, at="/company/connection/", screen=PHONE)
    admin.click("Change the version")
    admin.page.get_by_label("Edig@s 5.1").check()
    admin.fits("choosing")
    admin.click("Save")
    admin.sees("since 5.1 has neither")
    admin.reads("Have an identification each")
    admin.fits("connection")
