"""The rules beyond the schemas: those that hold in every document, then its decision table."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import cache, lru_cache, partial
from itertools import chain, islice
from typing import Any

from stdnum.eu import eic

from edigas.codes import CodingScheme, Reason
from edigas.description import Node, Slot, slots_of
from edigas.documents.common import (
    ACCOUNT,
    AREA,
    INTERVAL,
    PARTY,
    POINT,
    RATE,
    REFERENCE,
    Document,
)
from edigas.faults import MAX_FAULTS, Fault, quoted
from edigas.intervals import Interval
from edigas.spelling import misspellings
from edigas.values import AMOUNT_BOUND, MAX_WHOLE_DIGITS, Amount, Identifier, plain

Problem = tuple[Reason, str] | None
Rule = Callable[[Any], Problem]


def check(document: Document, *, advise: bool = True) -> list[Fault]:
    """The document's faults against the rules. With `advise`, also the warnings."""
    found = chain(_value_faults(document, _rule_for), document.decision_table_faults())
    faults = list(islice(found, MAX_FAULTS))
    if advise:
        advice = chain(
            document.decision_table_warnings(),
            _value_faults(document, _advice_for),
            misspellings(document),
        )
        faults += (replace(each, is_warning=True) for each in islice(advice, MAX_FAULTS))
    return sorted(faults, key=lambda fault: fault.line or 0)


@lru_cache(maxsize=4096)  # A market has few codes, and every document repeats them.
def is_eic(code: str) -> bool:
    # The library would also take spaces, and characters that only look like an EIC's.
    return len(code) == 16 and code.isascii() and eic.is_valid(code)


def account_named(code: str) -> Identifier:
    """Only an EIC of type Y names an account. Any other code, however like one, is the TSO's."""
    as_eic = Identifier(code)
    return Identifier(code, CodingScheme.TSO) if _fitting_eic("Y", as_eic) else as_eic


def _value_faults(node: Node, choose: Callable[[Slot], Rule | None]) -> Iterator[Fault]:
    node_class: type = type(node)
    rules, branches = _plan(node_class, choose)
    for attribute, rule in rules:
        value = getattr(node, attribute)
        if value is not None and (problem := rule(value)):
            yield node.fault(attribute, *problem)
    for slot in branches:
        held = getattr(node, slot.attribute)
        for child in held if slot.repeats else filter(None, [held]):
            yield from _value_faults(child, choose)


@cache
def _plan(
    node_class: type, choose: Callable[[Slot], Rule | None]
) -> tuple[list[tuple[str, Rule]], list[Slot]]:
    """A class's fields that have a rule, and those that lead to fields with one."""
    slots = slots_of(node_class).values()
    rules = [(slot.attribute, rule) for slot in slots if (rule := choose(slot))]
    branches = [slot for slot in slots if slot.node_class and any(_plan(slot.node_class, choose))]
    return rules, branches


def _rule_for(slot: Slot) -> Rule | None:
    if slot.value_type is RATE:
        return _exchange_rate
    if isinstance(slot.value_type, Amount):
        if "quantity" in slot.attribute:
            return _quantity
        return _signed_amount if slot.name == "limit_Price.amount" else _unsigned_amount
    if slot.value_type is REFERENCE:
        return _reference if slot.required else None
    if slot.value_type is INTERVAL:
        return _period
    return _party if slot.value_type is PARTY else None


def _advice_for(slot: Slot) -> Rule | None:
    if not slot.has_scheme:
        return None
    # An EIC's third character says what it names.
    kinds = ((PARTY, "X"), (POINT, "ZY"), (ACCOUNT, "Y"), (AREA, "Y"))
    return partial(_fitting_eic, next((k for each, k in kinds if slot.value_type is each), ""))


def _signed_amount(amount: Decimal) -> Problem:
    if amount.copy_abs() >= AMOUNT_BOUND:
        message = f"{plain(amount)} has more than {MAX_WHOLE_DIGITS} digits before the point."
        return Reason.SEMANTIC, message
    return None


def _unsigned_amount(amount: Decimal) -> Problem:
    if 0 <= amount < AMOUNT_BOUND:
        return None
    if amount < 0:
        return Reason.SEMANTIC, f"{plain(amount)} is negative; give zero or more."
    return _signed_amount(amount)


def _quantity(amount: Decimal) -> Problem:
    problem = _unsigned_amount(amount)
    return (Reason.WRONG_QUANTITY, problem[1]) if problem else None


def _exchange_rate(rate: Decimal) -> Problem:
    if rate <= 0:
        return Reason.WRONG_CURRENCY, f"{plain(rate)} is no exchange rate; give one above zero."
    return _signed_amount(rate)


def _reference(text: str) -> Problem:
    return None if text else (Reason.SEMANTIC, "This element is empty; fill it in.")


def _period(period: Interval) -> Problem:
    if period.is_empty:
        return Reason.BAD_PERIOD, f"{period} does not end after it starts; correct it."
    return None


def _party(party: Identifier) -> Problem:
    if party.scheme is not CodingScheme.EIC:
        return Reason.SEMANTIC, 'A party is named by its EIC; use codingScheme="305".'
    return None


def _fitting_eic(kinds: str, identifier: Identifier) -> Problem:
    if identifier.scheme is not CodingScheme.EIC:
        return None
    if not is_eic(identifier.code):
        return Reason.SEMANTIC, f"{quoted(identifier.code)} is not a valid EIC; check it."
    if kinds and identifier.code[2] not in kinds:
        message = f"{identifier} is an EIC of the wrong type; use one of type {' or '.join(kinds)}."
        return Reason.SEMANTIC, message
    return None
