"""A released name. The book is in `positions`."""

from positions import book

__all__ = ["book"]
