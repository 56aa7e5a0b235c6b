"""A form takes effect once, and a stale one says what has changed."""

from functools import partial

import lxml.html
import pytest

from auctions.models import Auction
from registry import tokens
from registry.models import ApiToken, AuditEntry, Participant
from tests.support import documents as make
from tests.support import forms
from tests.support.market import signed_in, text_of
from tests.support.races import meet_after, together
from ui import sendings
from ui.models import Sending


def go_on(client, page):
    (key,) = lxml.html.fromstring(page.content).xpath("//button[@name='form_key']/@value")
    return forms.submit(client, page, form_key=key)


@pytest.fixture
def token_form(market):
    return market.operator.get(f"/participants/{market.a.participant.pk}/tokens/new/")


def test_a_repeat_goes_to_the_result_and_other_values_need_a_second_press(market, token_form):
    web = market.operator
    assert "required" in forms.errors_in(forms.submit(web, token_form, name=""))
    assert "gcp_" in text_of(forms.submit(web, token_form, name="one"))
    again = forms.submit(web, token_form, name="one")
    assert "sent before, on 26 Mar 2027, 10:00" in text_of(web.get(again.url))
    other = forms.submit(web, token_form, name="two")
    assert ApiToken.objects.count() == 1
    told = go_on(web, other)
    assert "was none and is now token one" in forms.errors_in(told)
    for _ in range(2):
        forms.submit(web, told)
    assert [each.name for each in ApiToken.objects.order_by("id")] == ["one", "two"]
    assert not Sending.objects.filter(outcome__contains="gcp_")


@pytest.mark.postgres
@pytest.mark.parametrize("has_key", [True, False])
def test_a_double_click_takes_effect_once(
    transactional_db, market, token_form, monkeypatch, has_key
):
    meet_after(monkeypatch, tokens, "issue_token", is_locked=has_key)
    typed = {"name": "one"} if has_key else {"name": "one", "form_key": ""}
    tabs = [signed_in(market.operator_user) for _ in range(2)]
    together(*(partial(forms.submit, tab, token_form, **typed) for tab in tabs))
    assert ApiToken.objects.count() == (1 if has_key else 2)


def test_a_form_whose_fate_is_unknown_is_not_run_again(market, token_form, monkeypatch):
    forms.submit(market.operator, token_form, name="one")
    Sending.objects.update(result_url="")
    monkeypatch.setattr(sendings, "PATIENCE_SECONDS", 0)
    assert "not yet known" in text_of(forms.submit(market.operator, token_form, name="one"))
    assert ApiToken.objects.count() == 1


def test_a_refused_button_may_be_pressed_again_and_old_keys_are_forgotten(market, clock):
    own = f"/company/people/{market.a.administrator.memberships.get().pk}/"
    for _ in range(2):
        refused = market.a.administration.post(f"{own}remove/", {"form_key": "k"}, follow=True)
        assert "your own access" in forms.errors_in(refused)
    for days in (0, 8):
        clock.move(days=days)
        market.operator.force_login(market.operator_user)
        forms.submit(market.operator, "/exchange-rates/", currency="PLN", rate="4")
    assert Sending.objects.get().sent_at == make.now()


def test_a_stale_form_keeps_what_was_typed_and_what_the_other_changed(market):
    web, path = market.operator, f"/participants/{market.a.participant.pk}/edit/"
    first, second = web.get(path), web.get(path)
    forms.submit(web, first, name="Alpha", contact_name="Desk")
    entries = AuditEntry.objects.count()
    stale = forms.submit(web, second, contact_name="Night desk")
    said = forms.errors_in(stale)
    assert "Name was Shipper A and is now Alpha; Whom to ask for was empty and is now Desk" in said
    assert AuditEntry.objects.count() == entries
    assert forms.submit(web, stale).status_code == 302
    saved = Participant.objects.get(eic=market.a.eic)
    assert (saved.name, saved.contact_name) == ("Alpha", "Night desk")


def test_a_stale_amendment_names_the_change_and_no_version(market):
    later = make.Interval(make.minute(60), make.minute(120))
    market.send(make.request(bidding=later))
    web = market.tso.web
    page = web.get(f"/auctions/{Auction.objects.get().pk}/amend/")
    preview = forms.submit(web, page, button="preview", cap="3")
    market.send(make.request(bidding=later, version=2, quantity=800))
    stale = forms.submit(web, preview, button="send")
    assert "page: Quantity wanted was 1 000 and is now 800. What" in forms.errors_in(stale)
    forms.submit(web, forms.submit(web, stale, button="preview"), button="send")
    auction = Auction.objects.get()
    assert (auction.quantity, auction.cap, auction.request.version) == (800, 3, 3)
