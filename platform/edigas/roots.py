"""The root element of each document in each version, and how one is recognised."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lxml import etree

from edigas import v5
from edigas.codes import EdigasVersion, Reason
from edigas.documents.acknowledgement import Acknowledgement
from edigas.documents.bid import AuctionBid
from edigas.documents.common import BusinessDocument
from edigas.documents.credit import CreditLimits
from edigas.documents.curtailment import CapacityCurtailment
from edigas.documents.request import AuctionRequest
from edigas.documents.results import AuctionResults
from edigas.documents.specification import AuctionSpecification
from edigas.documents.urgent import UrgentMarketMessage
from edigas.faults import Fault, Refusal, quoted

AnyDocument = BusinessDocument | Acknowledgement | UrgentMarketMessage

DOCUMENT_CLASSES: tuple[type[AnyDocument], ...] = (
    AuctionRequest,
    AuctionSpecification,
    AuctionBid,
    AuctionResults,
    CreditLimits,
    CapacityCurtailment,
    Acknowledgement,
    UrgentMarketMessage,
)
# How far into a document its namespace is looked for.
BEGINNING = 4096
# Edig@s 5 may put a release number after the version, and spells its owner with or without "-".
_EDIGAS = re.compile(
    r"urn:easee-?gas\.eu:edigas:([\w:-]{1,200}?):(\d{1,9}):(\d{1,9})(?::\d{1,9})*(?![\w:])",
    re.IGNORECASE | re.ASCII,
)


@dataclass(frozen=True)
class Root:
    document_class: type[AnyDocument]
    version: EdigasVersion
    name: str
    namespace: str
    # The one attribute, and whether the schema demands it.
    attribute: str = "schemaVersion"
    needs_attribute: bool = True
    # For differences that span several fields: the document as it can be written, and what changed.
    adapt: Callable[[Any], tuple[Any, list[Fault]]] = lambda document: (document, [])

    def is_in(self, namespace: str) -> bool:
        if self.version is EdigasVersion.V6_1:
            return namespace == self.namespace
        return _without_release(namespace) == _without_release(self.namespace)


def _capacity_trading(document_class: type[AnyDocument], name: str) -> Root:
    package = f"capacitytrading:{name.replace('_', '').lower()}"
    namespace = f"urn:easee-gas.eu:edigas:{package}:5:1:5"
    return Root(document_class, EdigasVersion.V5_1, name, namespace, "release", False)


ROOTS = {
    (root.document_class, root.version): root
    for root in (
        *(Root(each, EdigasVersion.V6_1, each.root, each.namespace) for each in DOCUMENT_CLASSES),
        _capacity_trading(AuctionRequest, "ReverseAuctionRequest_Document"),
        _capacity_trading(AuctionBid, "AuctionBid_Document"),
        _capacity_trading(AuctionResults, "AuctionResults_Document"),
        _capacity_trading(CreditLimits, "CreditLimit_Document"),
        _capacity_trading(CapacityCurtailment, "Capacity_Document"),
        Root(
            Acknowledgement,
            EdigasVersion.V5_1,
            "Acknowledgement_Document",
            "urn:easeegas.eu:edigas:general:acknowledgementdocument:5:1",
            attribute="release",
            adapt=v5.acknowledgement.adapted,
        ),
    )
}


def split_tag(element: etree._Element) -> tuple[str, str]:
    namespace, _, name = str(element.tag).rpartition("}")
    return namespace.removeprefix("{"), name


def version_named_in(text: str) -> EdigasVersion | None:
    """By the first Edig@s namespace, if that is of a version that is spoken here."""
    found = _EDIGAS.search(text[:BEGINNING])
    number = found and f"{found[2]}.{found[3]}"
    return next((each for each in EdigasVersion if each == number), None)


def root_of(element: etree._Element) -> Root:
    """Raises Refusal, saying what the document seems to be."""
    namespace, name = split_tag(element)
    namesakes = [root for root in ROOTS.values() if root.name == name]
    for root in namesakes:
        if root.is_in(namespace):
            return root
    edigas, version = _EDIGAS.fullmatch(namespace), version_named_in(namespace)
    if edigas and not version:
        message = f"This is Edig@s {edigas[2]}.{edigas[3]}. Send it as Edig@s 6.1 or 5.1."
    elif meant := next((root for root in namesakes if version in (None, root.version)), None):
        message = (
            f'The namespace is {quoted(namespace)}; for {meant.version.label} use xmlns="'
            f'{meant.namespace}".'
        )
    else:
        kind = f"an {version.label} document that is not handled here" if version else "not Edig@s"
        known = (each for each, spoken in ROOTS if spoken is (version or EdigasVersion.V6_1))
        message = f"{quoted(name)} is {kind}. Send one of {', '.join(k.short_name for k in known)}."
    raise Refusal.of(Fault(Reason.SYNTAX, message, element.sourceline, name[:80]))


def _without_release(namespace: str) -> tuple[str, ...] | None:
    found = _EDIGAS.fullmatch(namespace)
    return found.groups() if found else None
