from decimal import Decimal

import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import registry.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("credit", "0001_initial"),
        ("exchange", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Bid",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("identification", models.CharField(max_length=35)),
                ("version", models.PositiveSmallIntegerField()),
                ("bidder_reference", models.CharField(max_length=35)),
                ("received_at", models.DateTimeField()),
                ("round_number", models.PositiveIntegerField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("live", "Live"),
                            ("replaced", "Replaced"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        max_length=9,
                    ),
                ),
                ("quantity", registry.db.fields.AmountField()),
                ("minimum", registry.db.fields.AmountField(null=True)),
                ("price", registry.db.fields.AmountField()),
                ("names_price", models.BooleanField()),
                (
                    "message",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bid",
                        to="exchange.message",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="credit.use",
                    ),
                ),
                (
                    "shipper",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
            options={
                "ordering": ["received_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="Auction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("identification", models.CharField(max_length=35)),
                ("contract_reference", models.CharField(db_index=True, max_length=35)),
                ("mechanism", models.CharField(max_length=3)),
                ("bookable_point", models.CharField(blank=True, max_length=35)),
                ("direction", models.CharField(max_length=3)),
                ("availability", models.CharField(max_length=3)),
                ("quantity", registry.db.fields.AmountField()),
                ("unit", models.CharField(max_length=3)),
                ("price_unit", models.CharField(max_length=3)),
                ("currency", models.CharField(max_length=3)),
                ("exchange_rate", registry.db.fields.AmountField(null=True)),
                ("start_price", registry.db.fields.AmountField(null=True)),
                ("cap", registry.db.fields.AmountField(null=True)),
                ("publish_at", models.DateTimeField()),
                ("starts_at", models.DateTimeField()),
                ("ends_at", models.DateTimeField()),
                ("is_by_invitation", models.BooleanField(default=False)),
                ("shows_cap", models.BooleanField(default=False)),
                ("round_minutes", models.PositiveSmallIntegerField(null=True)),
                ("large_step", registry.db.fields.AmountField(null=True)),
                ("small_step", registry.db.fields.AmountField(null=True)),
                ("security_percent", registry.db.fields.AmountField(null=True)),
                ("security_framework", models.CharField(blank=True, max_length=35)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("scheduled", "Scheduled"),
                            ("published", "Published"),
                            ("open", "Open"),
                            ("closed", "Closed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="scheduled",
                        max_length=9,
                    ),
                ),
                ("published_at", models.DateTimeField(null=True)),
                ("round_number", models.PositiveIntegerField(default=1)),
                ("round_price", registry.db.fields.AmountField(null=True)),
                ("round_opened_at", models.DateTimeField(null=True)),
                ("round_ends_at", models.DateTimeField(null=True)),
                ("bought", registry.db.fields.AmountField(default=Decimal("0"))),
                ("clearing_price", registry.db.fields.AmountField(null=True)),
                ("finished_at", models.DateTimeField(null=True)),
                ("cancellation_reason", models.TextField(blank=True)),
                ("informed", models.ManyToManyField(related_name="+", to="registry.participant")),
                ("invited", models.ManyToManyField(related_name="+", to="registry.participant")),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.point",
                    ),
                ),
                (
                    "request",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="exchange.message",
                    ),
                ),
                (
                    "tso",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Allocation",
            fields=[
                (
                    "bid",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="allocation",
                        serialize=False,
                        to="auctions.bid",
                    ),
                ),
                ("quantity", registry.db.fields.AmountField()),
                ("outcome", models.CharField(max_length=20)),
                ("shared_with", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.AddField(
            model_name="bid",
            name="auction",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="bids",
                to="auctions.auction",
            ),
        ),
        migrations.CreateModel(
            name="AuctionSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "round_minutes",
                    models.PositiveSmallIntegerField(
                        default=10,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="length of a round (minutes)",
                    ),
                ),
                ("large_step", registry.db.fields.AmountField(blank=True, null=True)),
                ("small_step", registry.db.fields.AmountField(blank=True, null=True)),
                (
                    "shows_cap",
                    models.BooleanField(
                        default=False, verbose_name="show the price cap to shippers"
                    ),
                ),
                (
                    "security_percent",
                    registry.db.fields.AmountField(
                        blank=True, null=True, verbose_name="bid security (% of a bid's value)"
                    ),
                ),
                (
                    "security_framework",
                    models.CharField(
                        blank=True, max_length=35, verbose_name="credit framework to draw it on"
                    ),
                ),
                (
                    "tso",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "auction settings",
            },
        ),
        migrations.CreateModel(
            name="Round",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("price", registry.db.fields.AmountField()),
                ("supply", registry.db.fields.AmountField()),
                ("closed_at", models.DateTimeField()),
                (
                    "auction",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rounds",
                        to="auctions.auction",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="RoundOffer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", registry.db.fields.AmountField()),
                (
                    "bid",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="auctions.bid",
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offers",
                        to="auctions.round",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="bid",
            index=models.Index(fields=["auction", "shipper"], name="bid_by_auction"),
        ),
        migrations.AddConstraint(
            model_name="bid",
            constraint=models.UniqueConstraint(
                fields=("shipper", "identification", "version"), name="bid_version_once"
            ),
        ),
        migrations.AddIndex(
            model_name="auction",
            index=models.Index(fields=["state", "id"], name="auction_by_state"),
        ),
        migrations.AddIndex(
            model_name="auction",
            index=models.Index(fields=["tso", "id"], name="auction_by_tso"),
        ),
        migrations.AddConstraint(
            model_name="auction",
            constraint=models.UniqueConstraint(
                fields=("tso", "identification"), name="auction_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="auction",
            constraint=models.CheckConstraint(
                condition=models.Q(("end__gt", models.F("start"))),
                name="auction_product_ends_after_start",
            ),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.UniqueConstraint(fields=("auction", "number"), name="round_once"),
        ),
    ]
