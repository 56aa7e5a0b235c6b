import html
import re

from django.core.files.uploadedfile import SimpleUploadedFile

from curtailment.models import Curtailment
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import OWN_POINT, POINT, B
from tests.support.curtailments import NEW, preview, told
from tests.support.market import holding, load_holdings, text_of


def test_figures_are_worked_out_shown_overruled_and_revised(held):
    web, shown = held.tso.web, preview(held, "500")
    assert "Send to 3 recipients" in text_of(shown)
    assert not Curtailment.objects.exists()
    assert "Correct the marked" in forms.errors_in(
        forms.submit(web, shown, button="send", figure__0__1="x")
    )
    too_much = forms.submit(web, shown, button="send", figure__0__1="401")
    assert "more than the account has" in text_of(too_much)
    added_up = forms.submit(web, shown, button="send", figure__0__1="250")
    assert "more than the new capacity of 500" in text_of(added_up)
    assert not Curtailment.objects.exists()
    forms.submit(web, added_up, button="send")
    assert (told(held.a), told(held.b)) == ([(1, {"A1": [300]})], [(1, {"B1": [250]})])

    revise = web.get(f"/curtailments/{Curtailment.objects.get().pk}/revise/")
    assert 'value="550"' in text_of(revise)
    forms.submit(
        web, forms.submit(web, revise, button="preview", form__0__capacity="1100"), button="send"
    )
    assert (told(held.a)[1], told(held.b)[1]) == ((2, {"A1": [700]}), (2, {"B1": [400]}))


def test_only_figures_that_were_shown_are_sent(held):
    shown = preview(held, "500")
    again = forms.submit(held.tso.web, shown, button="send", form__0__capacity="100")
    load_holdings(holding(B, "B1", 400))
    assert "Nothing was sent" in text_of(forms.submit(held.tso.web, again, button="send"))
    assert not Curtailment.objects.exists()


def test_a_firm_cut_links_to_an_auction_for_the_shortfall(held):
    assert "Buy it back" not in text_of(preview(held, "1000"))
    link = html.unescape(
        re.search(r'href="(/auctions/new/[^"]+)', text_of(preview(held, "880")))[1]
    )
    initial = held.tso.web.get(link).context["form"].initial
    assert (initial["quantity"], initial["start"].hour, initial["end"].hour) == (120, 10, 5)


def test_a_point_without_holdings_gets_a_firm_total(market):
    forms.submit(market.tso.web, preview(market, "70", OWN_POINT), button="send")
    assert (told(market.e), told(market.adjacent)) == ([(1, {"Firm": [70]})], [])


def load_profile(market, *rows):
    file = SimpleUploadedFile(
        "p.csv", "\n".join(["point;direction;start;end;capacity", *rows]).encode()
    )
    return forms.submit(market.tso.web, NEW, button="load", file=file)


def test_a_profile_is_loaded_and_the_hours_between_keep_what_is_held(held):
    loaded = load_profile(
        held,
        f"{POINT};entry;27.03.2027;27.03.2027 12:00;0",
        f"{POINT};Z02;28.03.2027 04:00;28.03.2027;500",
    )
    forms.submit(held.tso.web, forms.submit(held.tso.web, loaded, button="preview"), button="send")
    assert told(held.a) == [(1, {"A1": [0, 800, 300]})]


def test_a_bad_profile_names_its_cause(held):
    assert "Row 2, column point" in forms.errors_in(
        load_profile(held, "X;entry;27.03.2027;28.03.2027;1")
    )
    twice = load_profile(held, *[f"{POINT};entry;27.03.2027;28.03.2027;1"] * 2)
    assert "overlap" in forms.errors_in(forms.submit(held.tso.web, twice, button="preview"))


def test_a_revision_that_leaves_the_total_alone_keeps_the_shares(held):
    held.send(make.curtailment(make.curtailed({"A1": 0})))
    revise = f"/curtailments/{Curtailment.objects.get().pk}/revise/"
    forms.submit(held.tso.web, forms.submit(held.tso.web, revise, button="preview"), button="send")
    assert (told(held.a)[-1], told(held.b)[-1][1]) == ((1, {"A1": [0]}), {"B1": [400]})


def test_hours_that_no_holdings_can_fill_are_asked_for(held):
    loaded = load_profile(
        held,
        f"{POINT};entry;27.03.2027;28.03.2027;1",
        f"{OWN_POINT};entry;27.03.2027;27.03.2027 12:00;1",
    )
    errors = forms.errors_in(forms.submit(held.tso.web, loaded, button="preview"))
    assert "Add a row with its full entry capacity for 27 Mar 2027, 12:00 CET" in errors
