"""Giving back the memory that large bodies took."""

import ctypes
import gc
from contextlib import suppress

LARGE_BYTES = 1024 * 1024
_BYTES_BETWEEN_COLLECTIONS = 32 * 1024 * 1024
_M_MMAP_THRESHOLD = -3  # From glibc's malloc.h.


class Memory:
    def __init__(self) -> None:
        self._uncollected_bytes = 0
        # Left to itself, glibc keeps for each thread as much as that thread has ever used.
        with suppress(AttributeError):
            ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, LARGE_BYTES)

    def free(self, used: int) -> None:
        """Django's requests end in reference cycles, and Python counts objects, not their size."""
        self._uncollected_bytes += used
        if self._uncollected_bytes > _BYTES_BETWEEN_COLLECTIONS:
            self._uncollected_bytes = 0
            gc.collect()
