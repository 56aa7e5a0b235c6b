"""Django's PostgreSQL backend, with time limits that hold behind a pooler and on a dead line."""
