"""The SOAP envelope: where its parts must be, and what else it may hold."""

import secrets
from dataclasses import dataclass
from typing import Self

from lxml import etree

from ebms.namespaces import NAMESPACES, WSU_ID, eb, soap, tag, wsse
from ebms.trees import Element, allow_only, children, malformed, name_of, one

_MUST_UNDERSTAND = {tag("soap:mustUnderstand"): "true"}
_ONCE = [tag(name) for name in ("eb:Messaging", "soap:Body", "ds:Signature")]
# The last is eb:Messaging's own, by the ebMS schema.
_ID_ATTRIBUTES = (WSU_ID, "Id", "id")
_WITH_AN_ID = etree.XPath("//*[@wsu:Id or @Id or @id]", namespaces=NAMESPACES)
_OUR_ROLES = ("", *(f"{NAMESPACES['soap']}/role/{each}" for each in ("next", "ultimateReceiver")))
_SECURITY_CHILDREN = (
    "wsse:BinarySecurityToken",
    "wsse:UsernameToken",
    "wsse11:SignatureConfirmation",
    "xenc:EncryptedKey",
    "xenc:EncryptedData",
    "xenc:ReferenceList",
    "ds:Signature",
    "wsu:Timestamp",
)


@dataclass(frozen=True)
class Envelope:
    """The signature is checked on these very elements, so no look-up by Id can be misled."""

    root: Element
    messaging: Element
    body: Element
    security: Element  # Empty, and outside the tree, where there is none.

    @classmethod
    def around(cls, message: Element, *, fault: Element | None = None, secure: bool = True) -> Self:
        messaging = eb.Messaging(message)
        body = soap.Body() if fault is None else soap.Body(fault)
        security = wsse.Security()
        header = soap.Header(messaging, security) if secure else soap.Header(messaging)
        root = soap.Envelope(header, body)
        # Set inside the tree, the attributes take the envelope's prefixes.
        for block in header:
            block.attrib.update(_MUST_UNDERSTAND)
        if secure:
            messaging.set(WSU_ID, new_id())
            body.set(WSU_ID, new_id())
        return cls(root, messaging, body, security)

    @classmethod
    def of(cls, root: Element) -> Self:
        if root.tag != tag("soap:Envelope"):
            raise malformed("This is not a SOAP 1.2 envelope.")
        _refuse_doubles(root)
        allow_only(root, "soap:Header", "soap:Body")
        header = one(root, "soap:Header")
        _refuse_unknown_demands(header)
        return cls(root, one(header, "eb:Messaging"), one(root, "soap:Body"), _security_in(header))

    def signable(self) -> dict[str, Element]:
        """By address. Some products sign a token, a timestamp or a routing header as well."""
        elements = (*self.security, *one(self.root, "soap:Header"), self.body)
        return {address: each for each in elements for address in addresses_of(each)}

    def to_bytes(self) -> bytes:
        """Never indented: white space in the security header has crashed receivers."""
        return etree.tostring(self.root, encoding="UTF-8", xml_declaration=True)


def new_id() -> str:
    return f"id-{secrets.token_hex(16)}"


def addresses_of(element: Element) -> set[str]:
    """The URIs by which a signature may name it."""
    return {f"#{found}" for name in _ID_ATTRIBUTES if (found := element.get(name))}


def _security_in(header: Element) -> Element:
    found = children(header, "wsse:Security")
    if len(found) > 1:  # ebMS puts a password into one of its own, for the role "ebms".
        found = list(filter(_is_for_us, found))
    if len(found) > 1:
        raise malformed("The envelope has a second Security.")
    security = found[0] if found else wsse.Security()
    allow_only(security, *_SECURITY_CHILDREN)
    return security


def _refuse_unknown_demands(header: Element) -> None:
    """Any other header block is ignored (SOAP 1.2, part 1, 2.4)."""
    for block in header:
        is_known = block.tag in (tag("eb:Messaging"), tag("wsse:Security"))
        is_demand = block.get(tag("soap:mustUnderstand"), "").strip() in ("true", "1")
        if is_demand and not is_known and _is_for_us(block):
            raise malformed(f"The header {name_of(block)} has mustUnderstand, and is not known.")


def _is_for_us(block: Element) -> bool:
    return block.get(tag("soap:role"), "").strip() in _OUR_ROLES


def _refuse_doubles(root: Element) -> None:
    seen = set()
    for element in root.iter(*_ONCE):
        if element.tag in seen:
            raise malformed(f"The envelope has a second {name_of(element)}.")
        seen.add(element.tag)
    ids = [address for element in _WITH_AN_ID(root) for address in addresses_of(element)]
    if len(ids) != len(set(ids)):
        raise malformed("Two elements have the same Id.")
