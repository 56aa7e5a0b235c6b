from django.db import models


class Sending(models.Model):
    """A form that has taken effect, or is being worked on. See `ui.sendings`."""

    key = models.CharField(max_length=64, primary_key=True)
    # Of the values sent, to tell a repeat from a form that was filled in again.
    digest = models.CharField(max_length=64)
    sent_at = models.DateTimeField(db_index=True)
    # The page that shows the effect, and what the sender was told. Empty while it is worked on.
    result_url = models.TextField(blank=True)
    outcome = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.key
