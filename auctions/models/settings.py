from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from database.fields import AmountField
from registry.models import TsoSettings

MAX_ROUND_MINUTES = 1440


class AuctionSettings(TsoSettings):
    """A TSO's defaults. An auction copies them, so a change leaves existing auctions alone."""

    round_minutes = models.PositiveSmallIntegerField(
        "length of a round (minutes)",
        default=10,
        validators=[MinValueValidator(1), MaxValueValidator(MAX_ROUND_MINUTES)],
    )
    large_step = AmountField(null=True, blank=True)
    small_step = AmountField(null=True, blank=True)
    shows_cap = models.BooleanField("show the price cap to shippers", default=False)
    security_percent = AmountField("bid security (% of a bid's value)", null=True, blank=True)
    security_framework = models.CharField(
        "credit framework to draw it on", max_length=35, blank=True
    )

    class Meta:
        verbose_name = "auction settings"
