"""Every preview and confirmation leads with its effect on headroom."""

import re

import lxml.html
import pytest

from credit.models import LedgerEntry, Limit, Use
from registry.models import AuditEntry
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import STRANGER, TSO, A, B
from tests.support.credit import (
    USE_HEADER,
    draw,
    figures,
    limit,
    patch,
    state_worked_example,
    upload,
)
from tests.support.market import text_of

YEAR = "2028-01-01", "2029-01-01"
LIMIT_HEADER = "shipper,limit,framework,currency,amount,start,end"
BOOKING = {"framework": "F", "currency": "EUR", "gas_day": YEAR[0], "until": YEAR[1]}


@pytest.fixture
def halves(market):
    state_worked_example(market)
    return market


def notices(market, response):
    """What the page, or the one that it leads to, says above all else."""
    page = market.tso.web.get(response.url) if response.status_code == 302 else response
    alerts = lxml.html.fromstring(text_of(page)).xpath("//main//*[contains(@class, 'alert ')]")
    shown = [" ".join(each.text_content().split()) for each in alerts if each.get("hidden") is None]
    return [words for words in shown if not words.startswith("Nothing is stored yet")]


def errors_in(response):
    return forms.errors_in(response).replace("\u00a0", " ")


def effect(verb, before, after, day, ending="."):
    return (
        f"Shipper A under F {verb} from {before}.00 EUR to {after}.00 EUR on gas day {day}{ending}"
    )


def load_uses(market, *rows, header=USE_HEADER):
    return upload(market, "/credit/uses/upload/", header, *rows)


def load_limits(market, *rows, **typed):
    return upload(market, "/credit/limits/upload/", LIMIT_HEADER, *rows, **typed)


def page_of(name):
    return f"/credit/limits/{Limit.objects.get(identification=name).pk}/"


def test_a_use_is_recorded_changed_and_released_by_form(halves):
    web, typed = halves.tso.web, {"reference": "U", "party": A, **BOOKING}
    refused = forms.submit(web, "/credit/uses/new/", **typed, amount="80")
    assert "60.00 EUR on gas day 1 Jul 2028, the first that fails: 20.00 EUR" in errors_in(refused)
    first, second = notices(halves, forms.submit(web, refused, amount="50"))
    assert first.endswith(effect("falls", 60, 10, "1 Jul 2028"))
    assert second.endswith("50.00 EUR for gas days 1 Jan 2028 to 31 Dec 2028.")
    again = forms.submit(web, "/credit/uses/new/", **typed, amount="50")
    assert "recorded already" in errors_in(again)

    page = Use.objects.get().get_absolute_url()
    changed = forms.submit(web, f"{page}change/", until="2028-07-01")
    assert notices(halves, changed)[0].endswith(effect("rises", 10, 60, "1 Jul 2028"))
    asked = web.get(f"{page}release/")
    assert effect("rises", 50, 100, "1 Jan 2028") in text_of(asked)
    assert figures(halves.tso, "headroom", YEAR[0]) == ["50"]
    assert notices(halves, forms.submit(web, asked))[0].endswith(
        effect("rises", 50, 100, "1 Jan 2028")
    )
    assert re.findall("Recorded|Shortened", halves.a.page(page))[-3:] == [
        "Shortened",
        *["Recorded"] * 2,
    ]
    assert AuditEntry.objects.filter(action__endswith="a use of credit").count() == 3


def test_a_stale_page_neither_changes_nor_releases_a_use(halves):
    draw(halves, "U", "50", *YEAR)
    web, page = halves.tso.web, Use.objects.get().get_absolute_url()
    change, release = web.get(f"{page}change/"), web.get(f"{page}release/")
    patch(halves, "U", amount="20")
    assert "was 50 and is now 20" in errors_in(forms.submit(web, change, until="2028-02-01"))
    assert "20.00 EUR" in errors_in(forms.submit(web, release))
    assert figures(halves.tso, "platform_use", "2028-12-31") == ["20"]
    halves.tso.api.delete("/api/v1/credit/uses/U/")
    assert "released already" in notices(halves, forms.submit(web, change, amount="1"))[0]


def test_would_this_fit_names_the_first_day_that_fails_and_draws_nothing(halves):
    draw(halves, "OCT", "55", "2028-10-01", "2028-11-01")
    entries = LedgerEntry.objects.count()
    for party, other in ((halves.tso, A), (halves.a, TSO)):

        def ask(amount, party=party, other=other, **more):
            asked = {"party": other, **BOOKING, "amount": amount, **more}
            return text_of(party.web.get("/credit/check/", asked))

        assert (
            "It does not fit. The headroom under F is 60.00 EUR on gas day 1 Jul 2028, the first "
            "that fails: 20.00 EUR short of the 80.00 EUR that it needs. It is least on "
            "1 Oct 2028, at 5.00 EUR."
        ) in ask("80")
        assert "It fits. The headroom would fall from 5.00 EUR to 0.00 EUR on gas day 1 Oct" in ask(
            "5"
        )
        assert "fall from 100.00 EUR to 20.00 EUR on gas day 1 Jan" in ask("80", until="")
        assert "no limit under F in CHF, only under F in EUR." in ask("1", currency="CHF")
        assert "not included, so give the day after" in ask("1", until=YEAR[0])
    assert "It fits" not in text_of(
        halves.b.web.get("/credit/check/", {"party": TSO, **BOOKING, "amount": 1})
    )
    assert LedgerEntry.objects.count() == entries


def test_a_spreadsheet_records_changes_and_releases_in_whatever_order(halves):
    for reference in ("LOWER", "GONE", "SAME"):
        draw(halves, reference, "20", *YEAR)
    rows = (("NEW", 35), ("LOWER", 5), ("GONE", 0), ("SAME", 20))
    preview = load_uses(
        halves, *(f"{name},{A},F,eur,{x},01.01.2028,01.01.2029" for name, x in rows)
    )
    assert notices(halves, preview) == [
        "Effect on headroom. No headroom changes from today on.",
        "1 use is released: Booking GONE.",
    ]
    assert Use.objects.count() == 3
    said = notices(halves, forms.submit(halves.tso.web, preview))
    assert "Loaded uses: 1 lowered, 1 released, 1 recorded, 1 unchanged." in said
    standing = Use.objects.filter(released_at=None)
    assert dict(standing.values_list("reference", "amount")) == {"LOWER": 5, "SAME": 20, "NEW": 35}

    header, *own = halves.tso.page("/credit/uses/?format=csv&show=all").splitlines()
    assert "Uses: 4 unchanged" in text_of(load_uses(halves, *own, header=header))


def test_a_spreadsheet_that_no_longer_fits_when_confirmed_stores_nothing(halves):
    preview = load_uses(halves, *(f"{name},{A},F,EUR,25,{','.join(YEAR)}" for name in "XY"))
    assert notices(halves, preview)[0].endswith(effect("falls", 60, 10, "1 Jul 2028"))
    draw(halves, "MEANWHILE", "11", *YEAR)
    refused = errors_in(forms.submit(halves.tso.web, preview))
    assert "Row 3, column amount: The headroom under F is 24.00 EUR on gas day 1 Jul" in refused
    assert Use.objects.count() == 1


@pytest.mark.slow
def test_hundreds_of_uses_load_at_once(halves):
    rows = [f"U{n},{A},F,EUR,0.25,2028-01-01,2028-{n % 11 + 2:02}-01" for n in range(220)]
    for loaded in (rows, [row.replace("0.25", "0.125") for row in rows]):
        assert forms.submit(halves.tso.web, load_uses(halves, *loaded)).status_code == 302
    assert figures(halves.tso, "platform_use", "2028-01-31", "2028-11-30") == ["27.5", "2.5"]
    assert {each["origin"] for each in halves.tso.get("credit/uses/")} == {"booking"}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (f"OK,{A},F,EUR,1,2028-01-01,", '"OK" is in row 2 too'),
        (f"X,{STRANGER},F,EUR,1,2028-01-01,", "no registered shipper"),
        (f"X,{A},F,EUR,1,2028-01-01 14:00,", "whole gas days"),
        (f"X,{A},F,EUR,1,2028-01-01,2028-01-01", "not included"),
        (f"X,{A},F,EUR,1,2028-01-01,9999-12-31", "Give a year up to"),
        (f"X,{A},F,EUR,0,2028-01-01,", "above zero"),
        (f"OLD,{A},F,EUR,-1,2028-01-01,", "above zero"),
        (f"OLD,{B},F,EUR,1,2028-01-01,", f"is recorded with {A}"),
        (f"OLD,{A},F,EUR,1,2028-01-02,", "is recorded with 2028-01-01"),
    ],
)
def test_a_bad_row_refuses_the_file_by_name(halves, row, words):
    draw(halves, "OLD", "1", *YEAR)
    errors = errors_in(load_uses(halves, f"OK,{A},F,EUR,1,2028-01-01,", row))
    assert errors.startswith("Row 3") and words in errors


def test_an_end_under_another_heading_is_not_passed_over(halves):
    row = f"U,{A},F,EUR,1,{','.join(YEAR)}"
    errors = errors_in(load_uses(halves, row, header=USE_HEADER.replace("until", "end")))
    assert 'Add a column headed "until"' in errors


@pytest.mark.parametrize("typed", [{"limit": "H2"}, {"shipper": B}])
def test_changing_a_limit_cannot_overwrite_another(halves, typed):
    page = halves.tso.web.get(page_of("H1"))
    halves.send(make.limits(limit("H1", 7, *YEAR, shipper=B)))
    refused = forms.submit(halves.tso.web, page, amount="1", **typed)
    assert "keeps its name and its shipper" in errors_in(refused)
    assert sorted(each.amount for each in Limit.objects.all()) == [7, 60, 100]


def test_a_stale_page_does_not_bring_a_cancelled_limit_back(halves):
    page = halves.tso.web.get(page_of("H1"))
    forms.submit(halves.tso.web, page_of("H1"), status="63G")
    refused = forms.submit(halves.tso.web, page, status="62G")
    assert "was in force and is now cancelled" in errors_in(refused)


def test_cutting_a_limit_below_its_use_says_so_first(halves, clock):
    draw(halves, "U", "50", *YEAR)
    clock.run()
    cut = forms.submit(halves.tso.web, page_of("H2"), amount="20")
    assert notices(halves, cut)[0].endswith(
        effect("falls", 10, "−30", "1 Jul 2028", ": overdrawn.")
    )
    page = halves.tso.page(cut.url)
    assert "50.00 EUR of 20.00 EUR" in page and "of 60.00 EUR" not in page
    shortened = forms.submit(halves.tso.web, page_of("H2"), end_date="2028-10-01")
    ending = ": overdrawn, with 50.00 EUR of use uncovered."
    assert notices(halves, shortened)[0].endswith(
        effect("falls", "−30", "−50", "1 Oct 2028", ending)
    )


def test_a_preview_warns_when_a_negative_limit_overdraws(halves):
    draw(halves, "U", "50", *YEAR)
    preview = load_limits(halves, f"{A},MINUS,F,EUR,-25,{','.join(YEAR)}")
    words = effect("falls", 10, "−15", "1 Jul 2028", ": overdrawn.")
    assert notices(halves, preview)[0].endswith(words)
    assert notices(halves, forms.submit(halves.tso.web, preview))[0].endswith(words)


def test_replacing_a_list_names_a_limit_that_a_form_has_taken_out_of_it(halves):
    forms.submit(halves.tso.web, page_of("H2"), amount="70")
    row = f"{A},H1,F,EUR,100,2028-01-01,2028-07-01"
    preview = load_limits(halves, row, identification="LIST")
    assert "left out but still in force" in notices(halves, preview)[1]
    assert "H2 of Shipper A, 70.00 EUR" in notices(halves, forms.submit(halves.tso.web, preview))[1]
    assert figures(halves.tso, "limit", "2028-07-01") == ["70"]

    preview = load_limits(halves, row, identification="LIST", cancels_taken_over="on")
    assert notices(halves, preview)[0].endswith(effect("falls", 70, 0, "1 Jul 2028"))
    forms.submit(halves.tso.web, preview)
    assert figures(halves.tso, "limit", "2028-07-01") == ["0"]


def test_a_preview_names_a_limit_that_it_takes_from_another_list(halves):
    preview = load_limits(halves, f"{A},H1,F,EUR,500,{','.join(YEAR)}", identification="OTHER")
    assert "1 limit is overwritten, though another document listed it last: H1" in text_of(preview)


def test_a_past_position_is_labelled_as_past(halves, clock):
    clock.move(hours=2)
    assert "past" not in halves.tso.page("/credit/")
    asked = "/credit/?gas_day=2028-01-01&known_at_date=2027-03-26&known_at_time=10:30"
    page = halves.tso.page(asked)
    assert "1 Jan 2028, as known at 26 Mar 2027, 10:30 CET" in page
    assert "This is a past position" in page and "Warnings" not in page
    header, row = halves.tso.page(f"{asked}&format=csv").splitlines()
    assert header.endswith("known_at") and "2027-03-26" in row.split(",")[-1]
    assert "This gas day is past" in halves.tso.page("/credit/?gas_day=2027-03-25")


def test_the_list_sorts_by_the_least_headroom_ahead(halves):
    halves.send(make.limits(limit("L", 30, "2027-01-01", "2029-01-01", shipper=B, used=15)))
    draw(halves, "U", "50", *YEAR)

    def listed(query):
        return re.findall(
            r">(Shipper \w)</a>", halves.tso.page(f"/credit/?{query}").split("Warnings")[0]
        )

    assert listed("gas_day=2028-01-01&order=emptiest") == ["Shipper B", "Shipper A"]
    assert listed("order=ahead") == ["Shipper A", "Shipper B"]
    assert "from 1 Jul 2028" in halves.tso.page("/credit/?order=ahead")


def test_the_list_does_not_say_healthy_with_an_overdrawn_day_ahead(market):
    market.send(make.limits(limit("L", 100, "2027-01-01", "2028-01-01")))
    draw(market, "U", "10", "2027-04-01", "2028-01-01")
    assert "Healthy" in market.tso.page("/credit/")
    market.send(make.limits(limit("L", 100, "2027-01-01", "2027-07-01")))
    for page in (market.tso.page("/credit/"), market.a.page("/home/")):
        assert "Overdrawn later" in page and "Healthy" not in page


def test_the_chart_reaches_to_the_end_of_a_booking(halves):
    draw(halves, "U", "50", *YEAR)
    assert "Starts later" in halves.a.page("/credit/")
    page = halves.a.web.get(f"/credit/{halves.tso.participant.pk}/{halves.a.participant.pk}/")
    paths = lxml.html.fromstring(page.content).xpath("//figure//path/@d")
    # The scale is 0 to 100, from the top down, and 1 July is 182 days into the 366.
    assert paths == ["M0.0 0.0H49.7V40.0H100.0", "M0.0 50.0H49.7V50.0H100.0"]
