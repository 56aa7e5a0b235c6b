"""For the commands that read Edig@s files."""

from collections.abc import Iterable
from pathlib import Path

from django.core.management.base import OutputWrapper

from edigas.codes import Reason
from edigas.faults import Fault, Refusal
from edigas.parsing import MAX_BYTES


def content_of(name: str) -> bytes:
    """Of a file that is too large, just enough for the reader to refuse it."""
    try:
        with Path(name).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise Refusal(Reason.SYNTAX, f"The file cannot be read: {error.strerror}.") from None


def print_faults(stream: OutputWrapper, name: str, faults: Iterable[Fault]) -> None:
    # A fault quotes the file, whose letters the terminal may not have.
    encoding = getattr(stream, "encoding", None) or "utf-8"
    for fault in faults:
        kind = "warning" if fault.is_warning else fault.reason
        line = f"{name}:{fault.line or 1}: {kind}: {fault.description}"
        stream.write(line.encode(encoding, "backslashreplace").decode(encoding))
