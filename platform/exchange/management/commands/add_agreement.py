from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils import timezone

import ebms
from exchange.as4 import agreements, certificates
from exchange.management import terms
from registry import validation
from registry.actors import COMMAND_LINE
from registry.management.base import PlatformCommand


class Command(PlatformCommand):
    help = "Add an ENTSOG AS4 3.6 agreement with a participant, and print its AgreementRef."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("eic")
        add("--endpoint", required=True, metavar="URL")
        add("--certificate", required=True, type=Path, metavar="FILE", help="the partner's")
        add("--encryption-certificate", type=Path, metavar="FILE", help="if it has a second")
        add(
            "--key", default="", metavar="NAME", help="a file in PLATFORM_AS4_KEYS; else the newest"
        )
        add("--encryption-key", default="", metavar="NAME", help="if it is not the same")
        add("--party-id", type=validation.party_code, metavar="EIC", help="a service provider's")
        add("--reference", default="", help="the AgreementRef, if not in ENTSOG's form")
        add("--replace", action="store_true", help="the live agreement with this --reference")
        terms.add_arguments(parser)

    def handle(self, **options: Any) -> None:
        second = options["encryption_certificate"]
        agreement = agreements.add(
            participant=terms.participant(options["eic"]),
            endpoint=options["endpoint"],
            certificate=self.certificate(options["certificate"]),
            encryption_certificate=self.certificate(second) if second else None,
            key=options["key"],
            encryption_key=options["encryption_key"],
            party_id=options["party_id"] or "",
            reference=options["reference"],
            replace=options["replace"],
            terms=terms.read(options),
            actor=COMMAND_LINE,
            now=timezone.now(),
        )
        self.stdout.write(agreement.reference)

    def certificate(self, path: Path) -> ebms.Certificate:
        try:
            return certificates.read(self.read(Path(path)))
        except ValueError as error:
            raise CommandError(f"{path}: {error}") from None
