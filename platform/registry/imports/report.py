from dataclasses import dataclass, field

from ui.uploads import Load


@dataclass
class Report(Load):
    """What a file changed, a line of words for each row."""

    added: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    unchanged: int = 0
    # What the file takes the place of, as a sentence.
    scope: str = ""
    # Sales that the holdings loaded do not include, by booking reference.
    still_deducted: dict[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        return (
            f"{len(self.added)} added, {len(self.changed)} changed, "
            f"{len(self.removed)} removed, {self.unchanged} unchanged"
        )

    @property
    def sections(self) -> dict[str, list[str]]:
        return {
            "Removed": self.removed,
            "Still deducted": list(self.still_deducted.values()),
            "Changed": self.changed,
            "Added": self.added,
        }
