"""The manual's examples, run as they are printed."""

import re

from exchange.delivering import courier
from tests.support import documents as make
from tests.support import needs
from tests.support.codes import A
from tests.support.deployment import names_of_settings
from tests.support.manual import blocks


def test_the_signature_example_tells_a_real_push_from_an_altered_one(market, receiver):
    example = {}
    exec(blocks("python")[0], example)
    market.a.change(endpoint=receiver.url("a"))
    market.send(make.request(invited=[A]))
    courier.deliver_due()
    (push,), secret = receiver.arrivals["a"], market.a.participant.signing_secret
    assert example["is_genuine"](secret, push.headers, push.body)
    assert not example["is_genuine"](secret, push.headers, push.body + b" ")


def test_every_setting_is_documented():
    manual = (needs.ROOT / "docs" / "running.md").read_text()
    documented = set(re.findall(r"^\| `([A-Z0-9_]+)`", manual, re.M))
    assert {*names_of_settings(), "PLATFORM_DATA_DIR"} == documented
