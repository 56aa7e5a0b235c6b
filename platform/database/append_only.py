"""A migration step that makes the database itself refuse to change a table's rows.

SQLite drops triggers when it rebuilds a table, so repeat the step after altering one.
"""

from typing import Any

from django.db import migrations

_ACTIONS = ("UPDATE", "DELETE")


def append_only(table: str) -> migrations.RunPython:
    def forwards(apps: Any, editor: Any) -> None:
        backwards(apps, editor)
        refusal = f"'{table} is append-only'"
        if editor.connection.vendor == "postgresql":
            editor.execute(
                f"CREATE FUNCTION {table}_refuse() RETURNS trigger LANGUAGE plpgsql "
                "AS $$ BEGIN RAISE integrity_constraint_violation "
                f"USING MESSAGE = {refusal}; END $$"
            )
            body = f"EXECUTE FUNCTION {table}_refuse()"
        else:
            body = f"BEGIN SELECT RAISE(ABORT, {refusal}); END"
        for action in _ACTIONS:
            editor.execute(
                f"CREATE TRIGGER {table}_no_{action} BEFORE {action} ON {table} FOR EACH ROW {body}"
            )

    def backwards(apps: Any, editor: Any) -> None:
        if editor.connection.vendor == "postgresql":
            editor.execute(f"DROP FUNCTION IF EXISTS {table}_refuse CASCADE")
        else:
            for action in _ACTIONS:
                editor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{action}")

    return migrations.RunPython(forwards, backwards)
