"""Names that released migrations import. The code is in `database`."""
