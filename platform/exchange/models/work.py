from django.db import models

from registry.db.fields import PeriodModel


class Job(models.Model):
    """Work of some kind that falls due for one object."""

    kind = models.CharField(max_length=50)
    key = models.BigIntegerField()
    due_at = models.DateTimeField(db_index=True)
    claim = models.UUIDField(null=True)
    leased_until = models.DateTimeField(null=True)
    attempt_count = models.PositiveIntegerField(default=0)
    last_error = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "key"], name="job_once")]

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"


class Heartbeat(models.Model):
    worker = models.CharField(max_length=300, unique=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.worker


class Outage(PeriodModel):
    """A time in which no worker could reach the database."""

    def __str__(self) -> str:
        return str(self.period)
