from typing import NamedTuple

from edigas.codes import Direction


class Place(NamedTuple):
    """One direction at a point."""

    point_id: int
    direction: Direction
