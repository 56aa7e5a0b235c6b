from datetime import datetime
from typing import Any

from crispy_forms.layout import Div, Fieldset, Layout
from django import forms
from django.db.models import Q

from auctions.forms.settings import StepsForm
from auctions.mechanisms import RULES, mechanisms_with
from auctions.models import Auction
from auctions.models.settings import MAX_ROUND_MINUTES
from auctions.requests import Options
from edigas.codes import EURO, Availability, CodingScheme, Direction, DocumentCode, Mechanism, Unit
from edigas.documents.request import AuctionRequest, InvitedShipper, RequestedCapacity
from edigas.gas_days import gas_day_of, gas_day_start
from edigas.intervals import Interval
from edigas.values import Identifier
from exchange.forms import DocumentForm
from notation import cells
from registry.models import Participant, Point
from ui.fields import (
    AmountField,
    CodeField,
    CurrencyField,
    ParsedField,
    PriceField,
    ReferenceField,
)
from ui.forms import Form, shown_when, side_by_side
from ui.periods import EndField, MomentField, PeriodEntry, StartField
from ui.pickers import MultiPicker, Picker

_TERMS = {name for rules in RULES.values() for name in rules.terms}


def _if_used(name: str, *fields: Any) -> Div:
    using = mechanisms_with(name)
    return shown_when("mechanism", using, *fields)


class RequestForm(DocumentForm, StepsForm):
    contract_reference = ReferenceField(help_text="Shippers name the auction by it.")
    point = forms.ModelChoiceField(
        Point.objects.none(), empty_label="Choose a point", widget=Picker
    )
    bookable_point = ReferenceField(required=False, help_text="Your own code for it, if any.")
    direction = CodeField(Direction)
    availability = CodeField(Availability)
    quantity = AmountField(label="Quantity wanted")
    unit = CodeField(Unit)
    start = StartField()
    end = EndField()
    mechanism = CodeField(Mechanism)
    currency = CurrencyField(initial=EURO)
    price_unit = CodeField(
        Unit,
        label="Prices are per",
        required=False,
        empty_value=None,
        choices=[("", "The quantity's unit"), *Unit.choices()],
    )
    exchange_rate = PriceField(required=False, help_text="Empty: the rate that the platform keeps.")
    start_price = PriceField(required=False)
    posted_price = PriceField(required=False)
    cap = PriceField(
        label="Price cap", required=False, help_text="The most that you will pay per unit."
    )
    shows_cap = forms.BooleanField(label="Show the cap to shippers", required=False)
    round_minutes = forms.IntegerField(
        label="Round (minutes)", required=False, min_value=1, max_value=MAX_ROUND_MINUTES
    )
    publish_at = MomentField(label="Publish at", required=False, help_text="Empty: at once.")
    starts_at = MomentField(label="Bidding opens")
    ends_at = MomentField(label="Bidding ends")
    invited = forms.ModelMultipleChoiceField(
        Participant.objects.none(),
        label="Invite only these shippers",
        required=False,
        widget=MultiPicker(placeholder="Search by name or EIC"),
        help_text="Choose none to invite all. The list stays private.",
    )

    def __init__(self, tso: Participant, amended: Auction | None, **kwargs: Any) -> None:
        if amended:
            kwargs |= {
                "watched": kwargs["initial"],
                "facts": {"State": amended.get_state_display()},
            }
        else:
            last = Auction.objects.filter(tso=tso).order_by("id").last()
            kwargs["facts"] = {"Your last request": last and f"{last} at {last.point}"}
        super().__init__(**kwargs)
        self.tso = tso
        if amended and amended.published_at:
            self.fields["publish_at"].disabled = True
            self.fields[
                "publish_at"
            ].help_text = "It is public already, and cannot be hidden again."
        self.fields["point"].queryset = tso.points.all()  # type: ignore[attr-defined]
        # Earlier invitees stay, since one that silently dropped out could leave it open to all.
        earlier = [each.pk for each in self.initial.get("invited", ())]
        invitable = Q(pk__in=Participant.objects.admitted_by(tso)) | Q(pk__in=earlier)
        self.fields["invited"].queryset = Participant.objects.filter(invitable)  # type: ignore[attr-defined]

    def layout(self) -> Layout:
        foreign = [code for code, _ in self.fields["currency"].choices if code != EURO]  # type: ignore[attr-defined]
        return Layout(
            "identification",
            "version",
            Fieldset(
                "Capacity to buy back",
                side_by_side("point", "direction", "availability"),
                side_by_side("quantity", "unit"),
                PeriodEntry(),
                side_by_side("contract_reference", "bookable_point"),
            ),
            Fieldset(
                "Mechanism and price",
                side_by_side("mechanism", "currency", "price_unit"),
                shown_when("currency", foreign, "exchange_rate"),
                _if_used("posted_price", "posted_price"),
                _if_used("start_price", side_by_side("start_price", "round_minutes")),
                _if_used("large_step", side_by_side("large_step", "small_step")),
                _if_used("cap", side_by_side("cap"), "shows_cap"),
            ),
            Fieldset(
                "Bidding",
                PeriodEntry("starts_at", "ends_at", has_presets=False),
                side_by_side("publish_at", "invited"),
            ),
        )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        rules = RULES.get(data.get("mechanism", ""))
        for name in _TERMS:
            if not rules or name not in rules.terms:
                data[name] = None
                self.errors.pop(name, None)
            elif name in rules.needed_terms and data.get(name) is None and name not in self.errors:
                self.add_error(name, "This mechanism needs it.")
        if data.get("currency") == EURO:
            data["exchange_rate"] = None
            self.errors.pop("exchange_rate", None)
        if data.get("quantity") == 0:
            self.add_error("quantity", "Ask for more than zero.")
        for first, last in (("start", "end"), ("starts_at", "ends_at")):
            if data.get(first) and data.get(last) and data[last] <= data[first]:
                self.add_error(last, "The end must be after the start.")
        self.check_steps()
        self._check_reference_is_free()
        return data

    def _check_reference_is_free(self) -> None:
        data = self.cleaned_data
        namesakes = Auction.objects.unfinished().filter(
            tso=self.tso, contract_reference=data.get("contract_reference")
        )
        if other := namesakes.exclude(identification=data.get("identification", "")).first():
            message = f"{other} has this reference. Amend that auction, or use another reference."
            self.add_error("contract_reference", message)

    @property
    def options(self) -> Options:
        data = self.cleaned_data
        return Options(
            bool(data["shows_cap"]), data["round_minutes"], data["large_step"], data["small_step"]
        )

    def document(self, now: datetime) -> AuctionRequest:
        data = self.cleaned_data
        copied = (
            "availability",
            "unit",
            "currency",
            "exchange_rate",
            "direction",
            "quantity",
            "cap",
        )
        bookable = data["bookable_point"]
        capacity = RequestedCapacity(
            **{name: data[name] for name in copied},
            point=data["point"].identifier,
            bookable_point=Identifier(bookable, CodingScheme.TSO) if bookable else None,
            price_unit=data["price_unit"] or data["unit"],
            invited=tuple(InvitedShipper(party=each.identifier) for each in data["invited"]),
            period=Interval(data["start"], data["end"]),
            start_price=data["start_price"]
            if data["posted_price"] is None
            else data["posted_price"],
        )
        return AuctionRequest(
            **self.header(self.tso, now),
            code=DocumentCode.AUCTION_REQUEST,
            validity=capacity.period,
            contract_reference=data["contract_reference"],
            auction_period=Interval(data["starts_at"], data["ends_at"]),
            mechanism=data["mechanism"],
            # A past time means now. A fixed one keeps a form that is sent twice the same document.
            publish_at=data["publish_at"] or gas_day_start(gas_day_of(now)),
            capacity=capacity,
        )

    @staticmethod
    def terms_of(auction: Auction) -> dict[str, Any]:
        """What a new auction takes over from an earlier one: all but its times and reference."""
        copied = (
            "point", "bookable_point", "direction", "availability", "quantity", "unit", "mechanism",
            "currency", "price_unit", "start_price", "cap", "shows_cap", "round_minutes",
            "large_step", "small_step",
        )  # fmt: skip
        terms = {name: value for name in copied if (value := getattr(auction, name)) is not None}
        return {
            **terms,
            "posted_price": auction.published_price,
            "invited": list(auction.invited.all()),
        }


class CancellationForm(Form):
    reason = ParsedField(cells.text_up_to(500), help_text="Shown on the auction's page.")
