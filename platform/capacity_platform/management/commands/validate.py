from typing import Any

from django.core.management import BaseCommand, CommandParser

import edigas
from capacity_platform.management.xml_files import content_of, print_faults
from edigas.codes import Reason
from edigas.decoding import is_utf8


class Command(BaseCommand):
    help = (
        "Check Edig@s 6.1 and 5.1 files against their schemas and decision tables. "
        "Needs no database."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE")

    def handle(self, *, files: list[str], **_: Any) -> None:
        all_valid = True
        for name in files:
            faults = _faults_in(name)
            print_faults(self.stdout, name, faults)
            all_valid &= all(fault.is_warning for fault in faults)
        if not all_valid:
            raise SystemExit(1)


def _faults_in(name: str) -> list[edigas.Fault]:
    try:
        content = content_of(name)
        faults = edigas.check(edigas.read(content))
    except edigas.Refusal as refusal:
        return list(refusal.faults)
    if not is_utf8(content):
        message = 'Edig@s is sent in UTF-8; save the file so, and declare encoding="UTF-8".'
        faults.insert(0, edigas.Fault(Reason.SYNTAX, message, is_warning=True))
    return faults
