"""How far each web process that shares this data folder has got, without asking the database.

A process's mark is a moment: it has taken every bid that it received before then. It keeps the
mark in a file, whose lock tells a process that is slow or paused from one that has died.

A bid that is held up by someone's lock keeps back only its own auction. After the mark, the file
has places for such bids, each shared by the auctions whose ids leave the same remainder.
"""

import fcntl
import math
import mmap
import uuid
from array import array
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path

from django.conf import settings

_PLACES = 251
_NONE_HELD_UP = array("d", [math.inf] * _PLACES)


def _folder() -> Path:
    return Path(settings.DATA_DIR, "web-processes")


class Mark:
    """This process's own."""

    def __init__(self, moment: datetime) -> None:
        self.name = uuid.uuid4().hex
        _folder().mkdir(exist_ok=True)
        unlisted = _folder() / self.name
        self._file = unlisted.open("w+b", buffering=0)
        self._file.write(array("d", [moment.timestamp()]) + _NONE_HELD_UP)
        fcntl.flock(self._file, fcntl.LOCK_EX)
        self._shared = memoryview(mmap.mmap(self._file.fileno(), 0)).cast("d")
        unlisted.rename(unlisted.with_suffix(".mark"))  # Only once locked, or it would seem dead.

    @property
    def moment(self) -> datetime:
        return datetime.fromtimestamp(self._shared[0], UTC)

    def hold_up(self, earliest: Mapping[int, datetime]) -> None:
        """By auction. Call it before moving the mark past those bids."""
        places = array("d", _NONE_HELD_UP)
        for auction_id, moment in earliest.items():
            place = auction_id % _PLACES
            places[place] = min(places[place], moment.timestamp())
        self._shared[1:] = memoryview(places)

    def move_to(self, moment: datetime) -> None:
        self._shared[0] = moment.timestamp()


def read_all(auction_id: int | None = None) -> dict[str, datetime | None]:
    """By the process's name. None for one that has died."""
    marks: dict[str, datetime | None] = {}
    for path in _folder().glob("*.mark"):
        try:
            marks[path.stem] = _read(path, auction_id)
        except (FileNotFoundError, PermissionError):
            continue
    return marks


def _read(path: Path, auction_id: int | None) -> datetime | None:
    with path.open("rb", buffering=0) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            seconds, *places = array("d", file.read())
            if auction_id and places:
                seconds = min(seconds, places[auction_id % _PLACES])
            return datetime.fromtimestamp(seconds, tz=UTC)
    return None


def remove(name: str) -> None:
    (_folder() / f"{name}.mark").unlink(missing_ok=True)
