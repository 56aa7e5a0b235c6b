"""The independent AS4 peer: phase4, behind the Java program in tests/as4_peer."""

import base64
import subprocess
from dataclasses import dataclass

import httpx
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs12

import ebms
from tests.support import needs

BUILT = needs.ROOT / "build" / "as4-peer"
PING = {
    "service": "http://docs.oasis-open.org/ebxml-msg/ebms/v3.0/ns/core/200704/service",
    "action": "http://docs.oasis-open.org/ebxml-msg/ebms/v3.0/ns/core/200704/test",
}
VERIFIED = {"result": "SUCCESS", "is_receipt_verified": True}

_UNCLASSIFIED = {
    "party_type": "http://www.entsoe.eu/eic-codes/eic-party-codes-x",
    "service": "http://docs.oasis-open.org/ebxml-msg/as4/200902/service",
    "action": "http://docs.oasis-open.org/ebxml-msg/as4/200902/action",
    "sender_role": "http://docs.oasis-open.org/ebxml-msg/ebms/v3.0/ns/core/200704/initiator",
    "receiver_role": "http://docs.oasis-open.org/ebxml-msg/ebms/v3.0/ns/core/200704/responder",
}
_KEY_REFERENCES = {
    ebms.KeyReference.TOKEN: "BST_DIRECT_REFERENCE",
    ebms.KeyReference.KEY_IDENTIFIER: "SKI_KEY_IDENTIFIER",
    ebms.KeyReference.ISSUER_SERIAL: "ISSUER_SERIAL",
    "thumbprint": "THUMBPRINT_IDENTIFIER",
}
_QUICK_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"]


class Phase4:
    def __init__(self, folder):
        java = needs.program("java")
        needs.need((BUILT / "Peer.class").exists(), "phase4: install Maven, and `make as4-peer`")
        self.folder, self.http = folder, httpx.Client(timeout=60, trust_env=False)
        with (folder / "log").open("w") as log:
            self.process = subprocess.Popen(
                [java, *_QUICK_START, "-cp", f"{BUILT}:{BUILT}/*", "Peer", folder],
                cwd=folder,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
            )
        port = self.process.stdout.readline()
        assert port, (folder / "log").read_text()
        self.url = f"http://127.0.0.1:{int(port)}"

    def party(self, own, partner):
        """A new party, which has that key pair and trusts that one certificate."""
        name = f"party-{len(list(self.folder.iterdir()))}"
        folder = self.folder / name
        folder.mkdir()
        quick = serialization.PrivateFormat.PKCS12.encryption_builder().kdf_rounds(1).build(b"test")
        (folder / "own.p12").write_bytes(
            pkcs12.serialize_key_and_certificates(
                b"own", own.private_key, own.certificate, None, quick
            )
        )
        (folder / "partner.pem").write_bytes(partner.public_bytes(serialization.Encoding.PEM))
        return Party(self, name)

    def close(self):
        self.http.close()
        self.process.communicate(timeout=30)


@dataclass
class Party:
    peer: Phase4
    name: str

    @property
    def endpoint(self):
        return f"{self.peer.url}/as4/{self.name}"

    def send(self, content, *, reference=ebms.KeyReference.TOKEN, **header):
        """Needs endpoint, agreement, sender and receiver. Returns phase4's report."""
        given = {**_UNCLASSIFIED, **header, "key_reference": _KEY_REFERENCES[reference]}
        response = self.peer.http.post(
            f"{self.peer.url}/send/{self.name}",
            content=content,
            headers={name.replace("_", "-"): value for name, value in given.items()},
        )
        assert response.is_success, response.text
        return response.json()

    def secure(self, envelope, habit, address="", payload=b"", media_type=""):
        """The envelope and the payload as WSS4J signs and encrypts them."""
        headers = {"Habits": habit or "none"}
        if address:
            headers["Payload-Id"] = address.removeprefix("cid:")
            headers |= {"Payload": base64.b64encode(payload), "Payload-Type": media_type}
        url = f"{self.peer.url}/secure/{self.name}"
        response = self.peer.http.post(url, content=envelope, headers=headers)
        assert response.is_success, response.text
        secured = response.json()
        return secured["envelope"].encode(), base64.b64decode(secured.get("payload", ""))

    def received(self):
        """What phase4 verified, decrypted and handed on."""
        messages = self.peer.http.get(f"{self.peer.url}/received/{self.name}").json()
        return [{**each, "payload": base64.b64decode(each["payload"])} for each in messages]
