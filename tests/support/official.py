"""The official schemas, as the independent judge, and the official examples."""

import re
from datetime import date
from functools import cache

from lxml import etree

import edigas
from tests.support.needs import OFFICIAL, official_files

# The warnings that sent documents may earn: by code and element, with words of the warning.
# Each stands in docs/standard.md, under "Departures from the guides".
DEPARTURES = {
    ("12G", "Availability"): "only between TSOs",
    ("ANS", "validityPeriod"): "Nothing is stated",
    ("AOF", "eventType_ResourceObject.identification"): "the decision table has it",
    ("AOF", "affected_Asset.identification"): "the decision table has it",
    **{
        (code, f"{side}_Account.identification"): "by its EIC"
        for code in ("ANA", "ANT")
        for side in ("from", "to")
    },
}


@cache
def schemas():
    patterns = "schemas/*/*-6-1.xsd", "schemas-5.1/*/*-5-1.xsd", "schemas-5.1/*/*-5-1-5.xsd"
    trees = (etree.parse(path) for each in patterns for path in official_files().glob(each))
    return {tree.getroot().get("targetNamespace"): etree.XMLSchema(tree) for tree in trees}


def schema_errors(content):
    root = etree.fromstring(bytes(content))
    schema = schemas()[etree.QName(root).namespace]
    return [] if schema.validate(root) else [error.message for error in schema.error_log]


def assert_all_valid(contents):
    """What the platform sends is UTF-8, passes its schema, and departs only where the docs say."""
    for content in map(bytes, contents):
        text, document = content.decode(), edigas.read(content)
        assert not OFFICIAL.is_dir() or schema_errors(content) == [], text
        found = [str(each) for each in edigas.check(document) if not is_departure(document, each)]
        assert not found, "\n".join([*found, text])


def is_departure(document, fault):
    words = DEPARTURES.get((document.code, fault.element))
    return fault.is_warning and words is not None and words in fault.message


def example(name, *, march_18=None, **codes):
    """An example with codes put in, and moved in time so that its 18 March falls on that day."""
    text = (official_files() / "examples" / f"{name}.xml").read_text()
    for placeholder, code in codes.items():
        text = text.replace(placeholder, code)
    if march_18:
        shift = march_18 - date(2021, 3, 18)
        text = re.sub(r"2021-03-\d\d", lambda day: str(date.fromisoformat(day[0]) + shift), text)
    return text.encode()
