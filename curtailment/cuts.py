"""The arithmetic of cuts, under its released name. The book of positions applies it."""

from positions.parts import Held, combined
from positions.ranks import cut_to

__all__ = ["Held", "combined", "cut_to"]
