from django.db import models


class Restore(models.Model):
    """The database went back in time, and forgot what it had sent since its backup."""

    restored_at = models.DateTimeField()
    # Every id given out before is below it, and every later one above.
    number = models.BigIntegerField()
    skipped_versions = models.PositiveSmallIntegerField()

    def __str__(self) -> str:
        return f"Restore at {self.restored_at}"
