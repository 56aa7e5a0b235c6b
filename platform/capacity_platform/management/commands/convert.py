from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

import edigas
from capacity_platform.management.xml_files import content_of, print_faults
from edigas.codes import Direction, EdigasVersion, Reason
from edigas.faults import refuse_any
from edigas.reading import AnyDocument, extras_in
from edigas.writing import translate


class Command(BaseCommand):
    help = (
        "Turn an Edig@s 6.1 file into 5.1, or 5.1 into 6.1, or say what cannot be expressed. "
        "Needs no database."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE")
        parser.add_argument(
            "--to", choices=[each.value for each in EdigasVersion], help="by default, the other"
        )
        parser.add_argument("-o", "--output", metavar="FILE", help="by default, standard output")
        parser.add_argument(
            "--direction", choices=["entry", "exit"], help="for a 5.1 request, which states none"
        )
        parser.add_argument(
            "--allow-omissions",
            action="store_true",
            help="leave out, with a warning, what changes no quantity, price or verdict",
        )

    def handle(self, *, file: str, output: str | None, **options: Any) -> None:
        try:
            document = edigas.read(content_of(file))
            refuse_any(edigas.check(document, advise=False))
            (other,) = set(EdigasVersion) - {document.edigas_version}
            version = EdigasVersion(options["to"] or other)
            translation = translate(_directed(document, options["direction"], version), version)
        except edigas.Refusal as refusal:
            print_faults(self.stderr, file, refusal.faults)
            raise SystemExit(1) from None
        omissions = [*extras_in(document), *translation.omissions]
        if omissions and not options["allow_omissions"]:
            print_faults(self.stderr, file, omissions)
            self.stderr.write("Nothing was written. To convert it anyway, add --allow-omissions.")
            raise SystemExit(1)
        print_faults(self.stderr, file, [replace(each, is_warning=True) for each in omissions])
        self._write(translation.content, output)

    def _write(self, content: bytes, output: str | None) -> None:
        if output:
            try:
                Path(output).write_bytes(content)
            except OSError as error:
                raise CommandError(f"{output} cannot be written: {error.strerror}.") from None
        elif buffer := getattr(self.stdout, "buffer", None):
            # The XML says UTF-8, whatever the terminal's encoding is.
            buffer.write(content)
        else:
            self.stdout.write(content.decode())


def _directed(document: AnyDocument, direction: str | None, to: EdigasVersion) -> AnyDocument:
    if not isinstance(document, edigas.AuctionRequest) or document.capacity.direction:
        if direction:
            raise CommandError("Only a 5.1 request takes --direction.")
        return document
    if direction:
        capacity = replace(document.capacity, direction=Direction[direction.upper()])
        return replace(document, capacity=capacity)
    if to is EdigasVersion.V6_1:
        message = "Edig@s 6.1 needs a direction, which 5.1 lacks. Add --direction entry or exit."
        raise edigas.Refusal.of(document.capacity.fault("direction", Reason.SEMANTIC, message))
    return document
