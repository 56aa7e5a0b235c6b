"""Documents made from their own descriptions, and damage to do to them."""

import copy
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from hypothesis import strategies as st
from lxml import etree

from edigas import Identifier, Interval, values
from edigas.codes import CodingScheme
from edigas.description import slots_of
from edigas.roots import DOCUMENT_CLASSES

_BAD_TEXT = [
    "",
    "ZZZ",
    "Z99",
    "62G",
    "ZSH",
    "x" * 17,
    "x" * 36,
    "x" * 513,
    "1,5",
    "1e3",
    "NaN",
    "1000",
    "-1",
    "9" * 41,
    "2027-13-01T00:00:00Z",
    "2027-01-05",
    "2027-02-30T05:00Z/2027-03-01T05:00Z",
    "2027-01-05T05:00:00Z/2027-01-06T05:00:00Z",
    "2027-01-05T05:00Z",
    "2027-01-05T25:00Z/2027-01-06T05:00Z",
]


def _value(rng, value_type):
    moment = datetime(2027, 1, 1, tzinfo=UTC) + timedelta(minutes=rng.randrange(10**6))
    match value_type:
        case values.Text():
            length = rng.randint(value_type.min_length or 1, min(40, value_type.max_length))
            text = "".join(rng.choices("aZ9-<&é☃\"'", k=length))
            is_identified = isinstance(value_type, values.Identified)
            return Identifier(text, rng.choice(list(CodingScheme))) if is_identified else text
        case values.OneOf():
            return rng.choice(list(value_type.codes.values()))
        case values.Integer():
            return rng.randint(1, 999)
        case values.Amount():
            return Decimal(rng.randrange(10**15)).scaleb(
                -rng.randint(0, min(8, value_type.max_decimals))
            )
        case values.DateTime():
            return moment + timedelta(microseconds=rng.choice([0, 1500]))
        case values.TimeInterval():
            return Interval(moment, moment + timedelta(hours=rng.randint(1, 9000)))


def random_node(rng, node_class):
    made = {}
    for slot in slots_of(node_class).values():
        if slot.required or rng.random() < 0.6:
            items = [
                random_node(rng, slot.node_class)
                if slot.node_class
                else _value(rng, slot.value_type)
                for _ in range(rng.randint(1, 2) if slot.repeats else 1)
            ]
            made[slot.attribute] = tuple(items) if slot.repeats else items[0]
    return node_class(**made)


randoms = st.randoms(use_true_random=True)
documents = st.builds(random_node, randoms, st.sampled_from(DOCUMENT_CLASSES))


def damaged(rng, content, codes=()):
    root = etree.fromstring(content)
    element = rng.choice(list(root.iterdescendants()))
    parent = element.getparent()
    match rng.choice(["drop", "double", "move", "add", "graft", "text", "text", "attribute"]):
        case "drop":
            parent.remove(element)
        case "double":
            element.addnext(copy.deepcopy(element))
        case "move":
            parent.insert(rng.randrange(len(parent)), element)
        case "add":
            element.addnext(etree.Element(etree.QName(root.nsmap[None], "extra")))
        case "graft":
            rng.choice(list(root.iter())).append(copy.deepcopy(element))
        case "text":
            element.text = rng.choice(codes if codes and rng.random() < 0.5 else _BAD_TEXT)
        case "attribute" if element.attrib and rng.random() < 0.5:
            element.attrib.clear()
        case "attribute":
            element.set(rng.choice(["codingScheme", "other"]), rng.choice(["305", "9", ""]))
    return etree.tostring(root)
