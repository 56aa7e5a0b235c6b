from typing import Any

from django.core.cache.backends import db


class DatabaseCache(db.DatabaseCache):
    def add(self, *args: Any, **kwargs: Any) -> bool:
        """Django takes any error for "already there", so a read-only database would tell people
        that they have tried to sign in too often."""
        is_added = super().add(*args, **kwargs)
        if not is_added:
            self.delete("nothing")  # A write whose error is raised.
        return is_added
