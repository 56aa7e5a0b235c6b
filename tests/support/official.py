"""The official schemas, as the independent judge, and the official examples."""

import re
from datetime import date
from functools import cache

from lxml import etree

from tests.support.needs import OFFICIAL, official_files


@cache
def schemas():
    trees = (etree.parse(path) for path in official_files().glob("schemas/*/*-6-1.xsd"))
    return {tree.getroot().get("targetNamespace"): etree.XMLSchema(tree) for tree in trees}


def schema_errors(content):
    root = etree.fromstring(bytes(content))
    schema = schemas()[etree.QName(root).namespace]
    return [] if schema.validate(root) else [error.message for error in schema.error_log]


def assert_all_valid(contents):
    for content in contents if OFFICIAL.is_dir() else ():
        assert schema_errors(content) == [], bytes(content).decode()


def example(name, *, march_18=None, **codes):
    """An example with codes put in, and moved in time so that its 18 March falls on that day."""
    text = (official_files() / "examples" / f"{name}.xml").read_text()
    for placeholder, code in codes.items():
        text = text.replace(placeholder, code)
    if march_18:
        shift = march_18 - date(2021, 3, 18)
        text = re.sub(r"2021-03-\d\d", lambda day: str(date.fromisoformat(day[0]) + shift), text)
    return text.encode()
