from django.db import models


class WebProcess(models.Model):
    """A running web process, as it last reported."""

    name = models.CharField(max_length=32, primary_key=True)
    # It has taken every bid that it received before this moment.
    taken_until = models.DateTimeField()
    # But for bids that wait for a lock: by auction, when the first was received, in Unix time.
    held_up = models.JSONField(default=dict)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
