from argparse import ArgumentTypeError
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from notation.dates import parse_moment
from registry.actors import COMMAND_LINE
from registry.imports import KINDS, import_file
from registry.imports.report import Report
from registry.management.base import PlatformCommand
from registry.uploads.reading import Choices
from spreadsheets import progress

_OPTIONS = ("includes_sales_until", "update", "start", "until")


def _moment(text: str) -> datetime:
    with suppress(ValueError):
        if (exact := datetime.fromisoformat(text)).tzinfo:
            return exact
    try:
        return parse_moment(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


class Command(PlatformCommand):
    help = "Load a CSV or xlsx file of one of these kinds: all rows or none."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=list(KINDS))
        parser.add_argument("file", type=Path)
        parser.add_argument("--encoding", help="code page of a CSV file, such as cp1250")
        parser.add_argument(
            "--ends-are-last-days",
            action="store_true",
            help="an end without a time is the last gas day, and is included",
        )
        parser.add_argument("--dry-run", action="store_true", help="only list what would change")
        parser.add_argument(
            "--includes-sales-until",
            type=_moment,
            metavar="MOMENT",
            help="the holdings include the platform's sales up to then, as in 2027-01-05T05:00Z",
        )
        parser.add_argument(
            "--update", action="store_true", help="replace only the contracts that the file names"
        )
        for flag, name in (("--from", "start"), ("--until", "until")):
            text = f"replace holdings only {flag[2:]} then"
            parser.add_argument(flag, dest=name, type=_moment, metavar="MOMENT", help=text)

    def handle(
        self,
        *,
        kind: str,
        file: Path,
        encoding: str | None,
        ends_are_last_days: bool,
        dry_run: bool,
        **options: Any,
    ) -> None:
        with progress.told_to(self.show):
            report = import_file(
                kind=kind,
                content=self.read(file),
                actor=COMMAND_LINE,
                choices=Choices(encoding=encoding, ends_are_last_days=ends_are_last_days),
                dry_run=dry_run,
                **{name: options[name] for name in _OPTIONS},
            )
        for line in _lines(report, dry_run=dry_run):
            self.stdout.write(line)
        self.stdout.write(f"{'Would load' if dry_run else 'Loaded'} {kind}: {report}.")

    def show(self, reached: progress.Progress) -> None:
        self.stderr.write(str(reached), style_func=str)


def _lines(report: Report, *, dry_run: bool) -> Iterator[str]:
    yield from (f"Warning: {warning}" for warning in report.warnings)
    yield from map(str, report.totals)
    yield f"How the file was read. {report.reading}"
    if dry_run:
        yield from (f"{name}: {line}" for name, lines in report.sections.items() for line in lines)
    elif report.still_deducted:
        yield f"Still deducted: {', '.join(report.still_deducted)}"
