from decimal import ROUND_HALF_UP, Decimal
from typing import Self

from django.db import models

from auctions.clearing.values import Offer, Outcome
from auctions.models.auction import Auction
from credit.models import Use
from database.fields import AmountField
from database.sql import rows_of
from exchange.inbound.identity import is_generated
from exchange.models import Message
from registry.models import Participant
from registry.quantities import ZERO
from ui import formats


class BidQuerySet(models.QuerySet["Bid"]):
    def live(self) -> Self:
        return self.filter(status=Bid.Status.LIVE)

    def standing(self) -> Self:
        """Those that a person thinks of as their bids: live, or named in a result."""
        return self.filter(models.Q(status=Bid.Status.LIVE) | models.Q(allocation__isnull=False))

    def undecided(self) -> Self:
        return self.live().filter(allocation=None, auction__state__in=Auction.UNFINISHED)

    def decided(self) -> Self:
        return self.standing().exclude(allocation=None, auction__state__in=Auction.UNFINISHED)

    def marking_bound(self) -> Self:
        """Adds `is_bound`: a closed round has counted some version, so it cannot be withdrawn."""
        counted = RoundOffer.objects.filter(
            bid__shipper=models.OuterRef("shipper"),
            bid__identification=models.OuterRef("identification"),
        )
        return self.annotate(is_bound=models.Exists(counted))

    def binding(self) -> Self:
        """What may yet be bought: live bids, and any that a clock's closed round has counted."""
        counted = RoundOffer.objects.filter(bid=models.OuterRef("pk"))
        return self.filter(models.Q(status=Bid.Status.LIVE) | models.Exists(counted))

    def of_shipper_in(self, auctions: models.QuerySet[Auction], shipper_id: int) -> Self:
        """The outer join makes SQLite start from the few auctions, not the shipper's whole past."""
        own = models.FilteredRelation("bids", condition=models.Q(bids__shipper=shipper_id))
        return self.filter(pk__in=auctions.annotate(own=own).values("own__pk"))

    def count_live_beside(self, bid: "Bid") -> int:
        """The shipper's other live bids in the same auction. In SQL, as every bid runs it."""
        ((count,),) = rows_of(
            "SELECT count(*) FROM auctions_bid WHERE auction_id = %(auction)s "
            "AND shipper_id = %(shipper)s AND status = 'live' AND identification != %(name)s",
            auction=bid.auction_id,
            shipper=bid.shipper_id,
            name=bid.identification,
        )
        return int(count)


class Bid(models.Model):
    """One accepted version of an AUCBID."""

    class Status(models.TextChoices):
        LIVE = "live"
        REPLACED = "replaced"
        WITHDRAWN = "withdrawn"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="bids", db_index=False)
    shipper = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    message = models.OneToOneField(Message, models.PROTECT, related_name="bid")
    identification = models.CharField(max_length=35)
    version = models.PositiveSmallIntegerField()
    bidder_reference = models.CharField(max_length=35)
    # The shipper's account that a sale comes from, if the bid names one.
    account = models.CharField(max_length=35, blank=True, default="")
    received_at = models.DateTimeField()
    round_number = models.PositiveIntegerField()
    status = models.CharField(max_length=9, choices=Status)
    quantity = AmountField()
    minimum = AmountField(null=True)
    # Where the bid names none: the posted price, or that of the round it came in.
    price = AmountField()
    names_price = models.BooleanField()
    security = models.ForeignKey(Use, models.PROTECT, null=True, related_name="+", db_index=False)

    objects = BidQuerySet.as_manager()

    class Meta:
        ordering = ["received_at", "id"]
        indexes = [models.Index(fields=["auction", "shipper"], name="bid_by_auction")]
        constraints = [
            models.UniqueConstraint(
                fields=["shipper", "identification", "version"], name="bid_version_once"
            )
        ]

    def __str__(self) -> str:
        return f"Bid {self.identification} version {self.version}"

    @property
    def booking_reference(self) -> str:
        return f"A{self.auction_id}-B{self.pk}"

    @property
    def own_reference(self) -> str:
        """Empty where the shipper gave none, and the form made one up."""
        return "" if is_generated(self.bidder_reference) else self.bidder_reference

    @property
    def offer(self) -> Offer:
        terms = self.quantity, self.price, self.minimum or ZERO, self.account
        return Offer(self.pk, self.shipper_id, *terms, self.received_at)


class Round(models.Model):
    """A closed round of a clock."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="rounds", db_index=False)
    number = models.PositiveIntegerField()
    price = AmountField()
    supply = AmountField()
    closed_at = models.DateTimeField()

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["auction", "number"], name="round_once")]

    def __str__(self) -> str:
        return f"Round {self.number}"


class RoundOffer(models.Model):
    """What one shipper offered in a closed round, and the bid that said so."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="offers")
    bid = models.ForeignKey(Bid, models.PROTECT, related_name="+")
    quantity = AmountField()

    def __str__(self) -> str:
        return f"{self.round}: {self.bid}"


class Allocation(models.Model):
    """What a bid got, which may be nothing, and why."""

    bid = models.OneToOneField(Bid, models.PROTECT, primary_key=True, related_name="allocation")
    quantity = AmountField()
    outcome = models.CharField(max_length=20)
    shared_with = models.PositiveIntegerField(default=0)
    # Where the shipper held less at the close than it had bid: how much of the bid it held.
    covered = AmountField(null=True)

    def __str__(self) -> str:
        return f"{self.bid}: {self.outcome}"

    @property
    def explanation(self) -> str:
        if self.covered is None:
            return self._outcome_in_words
        held = formats.with_unit(self.covered, self.bid.auction.unit)
        reduced = f"reduced to the {held} held for it at the close"
        if self.quantity == self.covered:
            return reduced
        return f"{reduced}, then {self._outcome_in_words}"

    @property
    def _outcome_in_words(self) -> str:
        match Outcome(self.outcome):
            case Outcome.FILLED:
                return "accepted in full"
            case Outcome.SHARED if self.shared_with:
                return (
                    f"shared pro rata with {self.shared_with} other{'s' * (self.shared_with > 1)}"
                )
            case Outcome.SHARED:
                return "accepted in part: the rest of the need"
            case Outcome.BELOW_MINIMUM | Outcome.NOT_HELD:
                return "below your minimum"
            case Outcome.PRICE_TOO_HIGH if self.bid.auction.bought:
                return "above the clearing price"
            case Outcome.PRICE_TOO_HIGH:
                return "not accepted at this price"
            case Outcome.OTHER_BID_COUNTED:
                return "your offer was set by another bid or round"

    @property
    def payment(self) -> Decimal:
        auction = self.bid.auction
        return auction.value_of(self.quantity, auction.clearing_price or ZERO)

    @property
    def owed(self) -> Decimal:
        """Rounded to the cent here and nowhere else, so that every page and statement agrees."""
        auction = self.bid.auction
        exact = auction.exact_value_of(self.quantity, auction.clearing_price or ZERO)
        return exact.quantize(Decimal("0.01"), ROUND_HALF_UP)
