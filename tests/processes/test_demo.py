import re
import subprocess
from pathlib import Path

import pytest

from tests.support import documents as make
from tests.support import installing, needs
from tests.support.manual import blocks

pytestmark = pytest.mark.processes


def home_after(demo, path, **fields):
    demo.http.cookies.clear()
    demo.call("GET", "/accounts/login/")
    fields["csrfmiddlewaretoken"] = demo.http.cookies["csrftoken"]
    return demo.call("POST", path, data=fields, follow_redirects=True).text


def run_the_manuals_curl_examples(demo, samples):
    needs.program("curl")
    tokens = {f"{role.upper()}_TOKEN": token for role, token in demo.tokens.items()}
    done = subprocess.run(
        ["sh", "-ec", "\n".join(blocks("sh"))],
        env={**demo.environment, **tokens, "URL": demo.urls[0], "no_proxy": "127.0.0.1"},
        cwd=samples,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    expected = (
        "01G",
        "<CapacityCurtailment_Document",
        '"amount":"5000.25"',
        '"ANS"',
        "HT-SAMPLE",
        '"reference":"BID-1"',
    )
    assert [words for words in expected if words not in done.stdout] == []


def test_the_demo_shows_every_process_and_stays_out_of_real_data(deploy, tmp_path):
    real = tmp_path / "real.sqlite3"
    from_a_wheel = installing.install(installing.wheel(tmp_path), tmp_path)
    demo = deploy(command=from_a_wheel, DATABASE_URL=f"sqlite:///{real}")
    demo.serve(command="demo")
    installing.assert_serves_a_whole_page(demo, "RB-MAINTENANCE")
    demo.tokens = dict(re.findall(r"(TSO|Shipper) token +(\S+)", demo.log))

    def listed(route):
        return demo.call("GET", f"/api/v1/{route}/", "TSO").json()["results"]

    kinds = {(each["mechanism"], each["state"]) for each in listed("auctions")}
    assert len({kind for kind in kinds if kind[1] in ("open", "closed")}) == 6
    # 1,850,000 and 2,700,000 are held firm, where 1,500,000 and 2,200,000 can flow.
    assert [(each["state"], each["firm_over"]) for each in listed("congestions")][-2:] == [
        ("relieved", "350000"),
        ("buying", "500000"),
    ]
    assert {each["state"] for each in listed("credit/positions")} == {
        "healthy",
        "nearly_full",
        "overdrawn",
    }
    assert any("outlasts its cover" in each["text"] for each in listed("credit/warnings"))
    assert [each["waiting_count"] for each in listed("curtailments")][-2:] == [0, 4]
    now = make.now().isoformat()
    calendar = {(each["status"], each["start"] < now) for each in listed("outages")}
    assert calendar == {("69G", True), ("62G", True), ("62G", False)}
    logins = re.findall(r"(\S+@demo.example) +(\S+)", demo.log)
    assert len(logins) == 5
    email, password = logins[-1]
    assert "Operations" in home_after(demo, "/accounts/login/", login=email, password=password)
    for email, _ in logins:
        home = home_after(demo, "/demo/sign-in/", email=email)
        assert re.search(rf'"dropdown-header">\s*{email}', home)
    assert len({each["point"] for each in listed("auctions")}) == 5

    samples = Path(re.search(r"are in (.+)", demo.log)[1])
    run_the_manuals_curl_examples(demo, samples)
    answers = [
        demo.call(
            "POST",
            "/api/v1/documents/",
            "TSO" if "tso" in path.name else "Shipper",
            content=path.read_bytes(),
        ).status_code
        for path in samples.glob("*.xml")
    ]
    assert answers == [200] * 4
    assert not real.exists()
    assert "already running" in demo.run("demo", check=False).stderr
