"""The platform's private keys. They are read from their folder, and go nowhere else."""

import os
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path

from django.conf import settings
from django.db.models import QuerySet

import ebms
from edigas.codes import Reason
from edigas.faults import Refusal
from exchange.as4 import certificates
from exchange.models import Agreement


class MissingKey(Exception):
    pass


@dataclass(frozen=True)
class KeyFile:
    """What may be shown of a file: its certificate, or why it is of no use."""

    name: str
    certificate: ebms.Certificate | None = None
    problem: str = ""

    @property
    def description(self) -> str:
        return certificates.describe(self.certificate) if self.certificate else self.problem

    @property
    def fingerprint(self) -> str:
        return ebms.fingerprint(self.certificate) if self.certificate else ""


def folder() -> Path:
    if not settings.PLATFORM_AS4_KEYS:
        raise Refusal(Reason.SEMANTIC, "AS4 is off. Set PLATFORM_AS4_KEYS to a folder of keys.")
    return Path(settings.PLATFORM_AS4_KEYS)


def files() -> list[KeyFile]:
    return [
        KeyFile(name, problem=found) if isinstance(found, str) else KeyFile(name, found.certificate)
        for name, found in _contents().items()
    ]


def certificate_in(name: str) -> ebms.Certificate:
    found = _contents().get(name, f"There is no such file in {folder()}.")
    if isinstance(found, str):
        raise Refusal(Reason.SEMANTIC, f"{name}: {found}")
    return found.certificate


def newest(now: datetime) -> ebms.Certificate:
    """Of the keys that are valid now, the one whose certificate starts last."""
    valid = [
        pair.certificate
        for pair in _pairs()
        if pair.certificate.not_valid_before_utc <= now <= pair.certificate.not_valid_after_utc
    ]
    if not valid:
        problems = "".join(f" {each.name}: {each.description}" for each in files())
        message = f"{folder()} holds no RSA key with a valid certificate.{problems}"
        raise Refusal(Reason.SEMANTIC, message)
    return max(reversed(valid), key=lambda each: each.not_valid_before_utc)


def keys_of(agreement: Agreement) -> ebms.Keys:
    own = {certificates.as_pem(pair.certificate): pair for pair in _pairs()}
    for pem in (agreement.own_signing, agreement.own_encryption):
        if pem not in own:
            wanted = certificates.describe(certificates.read(pem.encode()))
            raise MissingKey(f"PLATFORM_AS4_KEYS has no readable key for {wanted}")
    return ebms.Keys(
        signing=own[agreement.own_signing],
        decryption=own[agreement.own_encryption],
        partner_signing=certificates.read(agreement.partner_signing.encode()),
        partner_encryption=certificates.read(agreement.partner_encryption.encode()),
        reference=ebms.KeyReference(agreement.key_reference),
    )


def agreements_without_keys() -> QuerySet[Agreement]:
    pairs = _pairs() if settings.PLATFORM_AS4_KEYS else []
    own = [certificates.as_pem(pair.certificate) for pair in pairs]
    return Agreement.objects.alive().exclude(own_signing__in=own, own_encryption__in=own)


def tls_names() -> list[str]:
    """Client certificates have a folder of their own, so that none is taken for an AS4 key."""
    if not settings.PLATFORM_AS4_KEYS:
        return []
    return sorted(each.name for each in (folder() / "tls").glob("[!.]*") if each.is_file())


def tls_file(name: str) -> Path | None:
    return folder() / "tls" / name if name else None


def add(pair: ebms.KeyPair) -> Path:
    folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    path = folder() / f"{ebms.fingerprint(pair.certificate)[:16]}.pem"
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(pair.to_pem())
    return path


def _pairs() -> list[ebms.KeyPair]:
    return [found for found in _contents().values() if isinstance(found, ebms.KeyPair)]


def _contents() -> dict[str, ebms.KeyPair | str]:
    """Each file's key or its problem, oldest file first. A new file needs no restart."""
    try:
        paths = [each for each in folder().iterdir() if each.is_file() and each.name[0] != "."]
        paths.sort(key=lambda each: (each.stat().st_mtime_ns, each.name))
    except OSError as error:
        return {str(folder()): f"It cannot be read: {error.strerror}."}
    return {path.name: _read(path) for path in paths}


def _read(path: Path) -> ebms.KeyPair | str:
    try:
        return _parse(path.read_bytes())
    except OSError as error:
        return f"It cannot be read: {error.strerror}."


@lru_cache(maxsize=64)
def _parse(content: bytes) -> ebms.KeyPair | str:
    """Cached, since checking a private key takes a tenth of a second."""
    try:
        return ebms.KeyPair.from_pem(content)
    except ValueError as error:
        return str(error)
