from django.db import models

from registry.models.market import Participant


class AuditEntry(models.Model):
    """Who did what. The database refuses to change or delete one."""

    at = models.DateTimeField(auto_now_add=True)
    actor = models.CharField(max_length=300)
    on_behalf_of = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=100)
    detail = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.actor}: {self.action}"
