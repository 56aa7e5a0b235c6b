from django.db import models

from registry.models.market import Participant


class PickedColumn(models.Model):
    """A heading in a company's own files, and the column that someone said it is."""

    # None for the operator.
    participant = models.ForeignKey(Participant, models.CASCADE, null=True, related_name="+")
    # The names of the columns that this kind of file requires.
    kind = models.TextField()
    heading = models.TextField()
    column = models.TextField()

    def __str__(self) -> str:
        return f"{self.heading} is {self.column}"
