"""Credit limits, their use, and usage reports."""
