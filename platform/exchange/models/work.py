from django.db import models

from database.fields import PeriodModel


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
    class Kind(models.TextChoices):
        WEB = "web"
        WORKER = "worker"

    kind = models.CharField(max_length=6, choices=Kind)
    host = models.CharField(max_length=255)
    process = models.PositiveIntegerField()
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.kind} {self.host}:{self.process}"


class Outage(PeriodModel):
    """A time in which no web server could reach the database."""

    def __str__(self) -> str:
        return str(self.period)
