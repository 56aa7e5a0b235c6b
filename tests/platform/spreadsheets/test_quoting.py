import pytest

from tests.support.file_kinds import (
    BOTH,
    FIRST,
    HEADER,
    SECOND,
    read,
    refusal,
    row,
    text,
)

every_separator = pytest.mark.parametrize("separator", ",;\t|")


def with_remarks(first, second, *, at, separator):
    rows = [[*each[:at], remark, *each[at:]] for each, remark in
            [(HEADER, "remark"), (FIRST, first), (SECOND, second)]]  # fmt: skip
    return text(*rows, separator=separator)


@every_separator
@pytest.mark.parametrize("at", [0, 2, 5])
def test_a_broken_quote_is_refused_where_it_opens(separator, at):
    for first, second in [
        ('"open', "plain"),
        ('"open', '"quoted"'),
        ('"open', 'closed by chance"'),
        ('"Big" bank', "plain"),
        ('never opened"', "plain"),
    ]:
        problem = refusal(with_remarks(first, second, at=at, separator=separator))
        assert problem.startswith("Row 2: ")
        assert "quote" in problem
    assert refusal(with_remarks("plain", '"open', at=at, separator=separator)).startswith("Row 3: ")


@every_separator
@pytest.mark.parametrize("at", [0, 2, 5])
def test_sound_quotes_are_read(separator, at):
    for remark in ['"a,;\t|b\nc,;\t|d,e,f,g,h"', '"a ""b"""', ' "padded" ', '12" pipe', 'pipe 12"']:
        assert read(with_remarks(remark, remark, at=at, separator=separator)) == BOTH


@every_separator
def test_a_quote_may_swallow_neither_the_header_nor_a_row_into_it(separator):
    for rows in [
        (['"Title'], HEADER, FIRST),
        (['"shipper', *HEADER[1:]], FIRST),
        ([*HEADER, '"remark'], [*FIRST, 'x"'], SECOND),
    ]:
        assert refusal(text(*rows, separator=separator)).startswith("Row 1: A quote opens")


def test_an_open_quote_in_a_long_file_is_refused_at_its_row():
    content = text(HEADER, FIRST, row(code='"C'), *[SECOND] * 5000)
    assert refusal(content).startswith("Row 3: A quote opens")


@pytest.mark.parametrize("code", ['Line DN36"', 'UAB „Gas"'])
def test_a_lone_quote_may_be_part_of_a_name(code):
    assert read(text(HEADER, row(code=code)))[0]["code"] == code


def test_quotes_in_a_title_do_not_matter():
    assert read(text(['"Heath" holdings'], HEADER, FIRST, SECOND)) == BOTH


def test_a_row_that_lands_in_one_ignored_cell_is_not_skipped():
    content = text(["id", *HEADER], [1, *FIRST], [";".join(map(str, [2, *SECOND]))])
    assert refusal(content).startswith("Row 3, column shipper: This cell is empty")


def test_a_decimal_comma_may_not_spill_into_an_ignored_column():
    header = [*HEADER, "remark"]
    assert "split" in refusal(text(header, [*row(amount="100,5"), ""], [*SECOND, ""]))
    assert "no heading" in refusal(text([*HEADER, ""], row(amount="100,5")))
    assert read(text(header, [*FIRST, "5", ""], [*SECOND, "7", ""])) == BOTH
