"""Loading spreadsheets, and saying what that does, with what hurts first."""
