"""The ways in which ds:KeyInfo names a certificate.

What a message names is only compared with the pinned certificate, and never used as a key.
"""

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import Encoding

from ebms.keys import Certificate, KeyReference, public_key
from ebms.namespaces import WSS, WSU_ID, ds, wsse
from ebms.trees import Element, base64_text, binary, children, one, optional, reused, text

_CERTIFICATE = WSS + "x509-token-profile-1.0#X509v3"
_CHAIN = WSS + "x509-token-profile-1.0#X509PKIPathv1"
_KEY_IDENTIFIER = WSS + "x509-token-profile-1.0#X509SubjectKeyIdentifier"
_THUMBPRINT = "http://docs.oasis-open.org/wss/oasis-wss-soap-message-security-1.1#ThumbprintSHA1"
_BASE64 = WSS + "soap-message-security-1.0#Base64Binary"
_DER_OBJECT_IDENTIFIER = 0x06


def write_key_info(
    certificate: Certificate, reference: KeyReference, *, token_id: str
) -> tuple[list[Element], Element]:
    """The tokens that must precede it in the security header, and the KeyInfo."""
    tokens = [_token(certificate, token_id)] if reference == KeyReference.TOKEN else []
    return tokens, _key_info(certificate, reference, token_id)


@reused
def _token(certificate: Certificate, token_id: str) -> Element:
    attributes = {WSU_ID: token_id, "EncodingType": _BASE64, "ValueType": _CERTIFICATE}
    return wsse.BinarySecurityToken(base64_text(certificate.public_bytes(Encoding.DER)), attributes)


@reused
def _key_info(certificate: Certificate, reference: KeyReference, token_id: str) -> Element:
    if reference == KeyReference.TOKEN:
        name = wsse.Reference(URI=f"#{token_id}", ValueType=_CERTIFICATE)
    elif reference == KeyReference.KEY_IDENTIFIER:
        content = base64_text(_key_identifier(certificate))
        name = wsse.KeyIdentifier(content, EncodingType=_BASE64, ValueType=_KEY_IDENTIFIER)
    else:
        issuer = ds.X509IssuerName(_distinguished_name(certificate.issuer))
        serial = ds.X509SerialNumber(str(certificate.serial_number))
        name = ds.X509Data(ds.X509IssuerSerial(issuer, serial))
    return ds.KeyInfo(wsse.SecurityTokenReference(name))


def names(parent: Element, certificate: Certificate, security: Element) -> bool:
    """Whether the KeyInfo of a Signature or an EncryptedKey stands for this certificate."""
    reference = one(parent, "ds:KeyInfo", "wsse:SecurityTokenReference")
    if (link := optional(reference, "wsse:Reference")) is not None:
        return any(
            f"#{token.get(WSU_ID)}" == link.get("URI") and _holds(token, certificate)
            for token in children(security, "wsse:BinarySecurityToken")
        )
    if (identifier := optional(reference, "wsse:KeyIdentifier")) is not None:
        return _holds(identifier, certificate)
    # Products spell one issuer's name in different ways, and the key itself decides anyway.
    serial = one(reference, "ds:X509Data", "ds:X509IssuerSerial", "ds:X509SerialNumber")
    return text(serial).lstrip("0") == str(certificate.serial_number).lstrip("0")


def _holds(token: Element, certificate: Certificate) -> bool:
    kind, content = token.get("ValueType"), binary(token)
    if kind == _KEY_IDENTIFIER:
        return content == _key_identifier(certificate)
    if kind == _THUMBPRINT:
        return content == certificate.fingerprint(hashes.SHA1())
    encoded = certificate.public_bytes(Encoding.DER)
    if kind == _CHAIN:  # A DER sequence, from the authority down to the holder.
        return content.endswith(encoded)
    return kind == _CERTIFICATE and content == encoded


def _key_identifier(certificate: Certificate) -> bytes:
    try:
        extension = certificate.extensions.get_extension_for_class(x509.SubjectKeyIdentifier)
    except x509.ExtensionNotFound:
        return x509.SubjectKeyIdentifier.from_public_key(public_key(certificate)).digest
    return extension.value.digest


def _distinguished_name(name: x509.Name) -> str:
    return ",".join("+".join(map(_name_attribute, part)) for part in reversed(name.rdns))


def _name_attribute(attribute: x509.NameAttribute) -> str:
    """RFC 4514 wants the value in DER where the type has no short name.

    `cryptography` writes text, by which Java finds no issuer with an organizationIdentifier.
    """
    if attribute.rfc4514_attribute_name != attribute.oid.dotted_string:
        return attribute.rfc4514_string()
    encoded = x509.Name([attribute]).public_bytes()
    oid = encoded.index(_DER_OBJECT_IDENTIFIER)
    value = encoded[oid + 2 + encoded[oid + 1] :]
    return f"{attribute.oid.dotted_string}=#{value.hex()}"
