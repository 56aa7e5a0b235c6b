import csv
import io

from curtailment.models import Curtailment, Notice
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import POINT, A, B
from tests.support.curtailments import NEW, preview
from tests.support.market import text_of


def test_the_download_says_who_was_told_what_and_who_answered(held, clock):
    held.a.change(telephone="+31 (0)20 555 0100", contact_name="Dispatch")
    held.send(make.curtailment(make.curtailed({"A1": 500, "B1": 300})))
    clock.move(minutes=5)
    notice = Notice.objects.get(recipient__eic=B)
    held.b.web.post(f"/curtailments/notices/{notice.pk}/acknowledge/")
    board = Curtailment.objects.get().get_absolute_url()
    assert 'href="tel:+31205550100"' in held.tso.page(board)
    content = b"".join(held.tso.web.get(f"{board}?format=csv&search=shipper")).decode("utf-8-sig")
    shown = ("recipient", "contact", "state", "account", "before", "after")
    waiting, answered = csv.DictReader(io.StringIO(content))
    assert [waiting[name] for name in shown] == [A, "Dispatch", "queued", "A1", "800", "500"]
    assert [answered[name] for name in shown] == [B, "", "acknowledged", "B1", "400", "300"]
    assert "555 0100" in waiting["telephone"] and held.b.user.email in answered["acknowledged_by"]
    assert answered["acknowledged_at"] == "2027-03-26T09:05:00Z"


def test_a_remark_reaches_the_recipients_and_a_version_says_what_changed(held):
    for version, quantity in ((1, 500), (2, 200)):
        held.send(make.curtailment(make.curtailed({"A1": quantity}), name="X", version=version))
    board = Curtailment.objects.get().get_absolute_url()
    forms.submit(held.tso.web, f"{board}remark/", remark="Compressor 2 is out")
    assert held.a.get("notices/")[0]["tso_remark"] == "Compressor 2 is out"
    assert "Compressor 2 is out" in held.a.page("/home/")
    changes = held.tso.page(f"{board}versions/2/")
    assert changes.index("500 kWh/h") < changes.index("200 kWh/h")


def test_a_lifts_notice_shows_the_cut_that_it_ends_and_is_not_red(held):
    held.send(make.curtailment(make.curtailed({"A1": 123})))
    assert "is-good-news" not in held.a.page("/home/")
    held.tso.call(f"curtailments/{Curtailment.objects.get().pk}/lift/")
    page = held.a.page(Notice.objects.current().get(recipient__eic=A).get_absolute_url())
    assert "123 kWh/h" in page.split("The cut that this ends", 1)[1] and "is-good-news" in page


def test_one_banner_sums_up_what_awaits_acknowledgement(held):
    held.send(*(make.curtailment(make.curtailed({"A1": each})) for each in (3, 2, 1)))
    banner = held.a.page("/curtailments/banner/")
    assert banner.count("notice-banner") == 1
    assert all(each in banner for each in ("3 notices await", "Gas day 27 Mar 2027", "And 1 more"))
    listed = held.a.page("/home/").split("Notices to acknowledge")[1]
    assert listed.count("To acknowledge") == 3


def test_a_curtailment_in_the_past_is_warned_of(held):
    assert "the past" not in text_of(preview(held, "500"))
    point = held.tso.participant.points.get(code=POINT).pk
    typed = {"form__0__point": point, "form__0__capacity": "5", "form__0__start_date": "2027-03-25"}
    assert "begins in the past" in text_of(
        forms.submit(held.tso.web, NEW, button="preview", **typed)
    )
