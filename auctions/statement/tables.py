"""The statement as rows. Neither table has a total row, so that a column can be added up."""

from auctions.models import Allocation
from auctions.statement.trades import Debt
from spreadsheets.writing import Cents

TRADE_HEADINGS = (
    "auction", "booking_reference", "tso", "shipper", "point", "start", "end", "quantity", "unit",
    "price", "currency", "amount", "price_unit", "tso_name", "shipper_name", "point_name",
    "contract_reference", "bid", "bidder_reference", "direction", "account", "gas_day",
)  # fmt: skip
DEBT_HEADINGS = ("tso", "tso_name", "shipper", "shipper_name", "trades", "currency", "amount")


def trade_row(trade: Allocation) -> tuple[object, ...]:
    bid, auction = trade.bid, trade.bid.auction
    return (
        auction.pk, bid.booking_reference, auction.tso.eic, bid.shipper.eic, auction.point.code,
        auction.start, auction.end, trade.quantity, auction.unit, auction.clearing_price,
        auction.currency, Cents(trade.owed), auction.price_unit, auction.tso.name,
        bid.shipper.name, auction.point.name, auction.contract_reference, bid.identification,
        bid.own_reference, auction.direction, bid.account, auction.first_gas_day,
    )  # fmt: skip


def debt_row(debt: Debt) -> tuple[object, ...]:
    return (
        debt.tso.eic, debt.tso.name, debt.shipper.eic, debt.shipper.name, debt.count,
        debt.currency, Cents(debt.amount),
    )  # fmt: skip
