from datetime import UTC, datetime

from capacity_platform.demo.market import register
from registry.models import Participant
from tests.support.market import person

TSO_LOGIN = {"email": "tso@demo.example"}


def test_one_click_signs_nobody_in_outside_the_demo(market, client, settings):
    person(TSO_LOGIN["email"], market.tso.participant)
    assert b"Sign in as" not in client.get("/").content
    assert client.post("/demo/sign-in/", TSO_LOGIN).status_code == 404
    settings.ROOT_URLCONF = "capacity_platform.demo.urls"
    assert client.post("/demo/sign-in/", TSO_LOGIN).status_code == 404
    settings.IS_DEMO = True
    assert client.post("/demo/sign-in/", {"email": market.a.user.email}).status_code == 404
    assert client.get("/home/").status_code == 302
    assert client.post("/demo/sign-in/", TSO_LOGIN, follow=True).context["actor"].is_tso


def test_every_party_of_the_demo_has_someone_to_call(db):
    register(datetime(2027, 3, 26, 9, tzinfo=UTC))
    assert [bool(each.telephone and each.contact_name) for each in Participant.objects.all()] == [
        True
    ] * 8
