import pytest
from django.core.management import call_command
from hypothesis import given, settings

import edigas
from tests.support import needs, official, strategies


def test_all_twelve_examples_validate_and_survive_a_round_trip(capsys):
    examples = sorted((needs.official_files() / "examples").glob("*.xml"))
    assert len(examples) == 12
    call_command("validate", *map(str, examples))
    assert all(": warning: " in line for line in capsys.readouterr().out.splitlines())
    for path in examples:
        document = edigas.read(path.read_bytes())
        assert edigas.read(edigas.write(document)) == document
        assert official.schema_errors(edigas.write(document)) == []


@given(strategies.documents)
def test_generated_documents_read_back_unchanged(document):
    assert edigas.read(edigas.write(document)) == document


def test_the_judge_can_refuse():
    assert official.schema_errors(official.example("AUCBID-ALN", ALN="XXX"))


@pytest.mark.slow
def test_we_refuse_whatever_the_schema_refuses():
    needs.official_files()
    refused = []

    @settings(max_examples=250)
    @given(strategies.documents, strategies.randoms)
    def check(document, rng):
        content = edigas.write(document)
        assert official.schema_errors(content) == []
        for _ in range(20):
            mutant = strategies.damaged(rng, content)
            if official.schema_errors(mutant):
                refused.append(mutant)
                with pytest.raises(edigas.Refusal):
                    edigas.read(mutant)

    check()
    assert len(refused) > 2000
