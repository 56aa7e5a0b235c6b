"""A released import path. The models are in `positions`."""

from positions.models import CeilingEntry, Holding, SoldBack

__all__ = ["CeilingEntry", "Holding", "SoldBack"]
