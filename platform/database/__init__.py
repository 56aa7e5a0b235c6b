"""Exact amounts, locks and bulk writes, alike on SQLite and PostgreSQL."""
