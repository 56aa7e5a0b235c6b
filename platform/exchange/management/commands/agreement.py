from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils import timezone

from exchange.as4 import agreements, sheet
from exchange.management import terms
from exchange.models import Agreement
from exchange.outbound import connections
from registry.actors import COMMAND_LINE
from registry.management.base import PlatformCommand


class Command(PlatformCommand):
    help = "List, ping, change, switch to or retire AS4 agreements, or print a parameter sheet."

    def add_arguments(self, parser: CommandParser) -> None:
        action = parser.add_subparsers(dest="action", required=True).add_parser
        action("list", help="AgreementRef, participant, state, expiry and endpoint of each")
        action("sheet", help="the parameters for a partner").add_argument("reference", nargs="?")
        action("ping", help="exits with 1 unless a receipt comes").add_argument("reference")
        action("use", help="send by this one from now on").add_argument("reference")
        action("retire", help="take and send nothing more under it").add_argument("reference")
        change = action("change", help="what the AgreementRef does not fix")
        change.add_argument("reference")
        change.add_argument("--endpoint", default="", metavar="URL")
        terms.add_arguments(change)

    def handle(self, *, action: str, reference: str | None = None, **options: Any) -> None:
        now = timezone.now()
        match action:
            case "list":
                for each in Agreement.objects.select_related("participant").order_by("id"):
                    facts = each, each.participant.eic, each.state, each.valid_until.date()
                    self.stdout.write("\t".join(map(str, (*facts, each.endpoint))))
            case "sheet" if reference is None:
                self.stdout.write(sheet.of_platform(now))
            case "sheet":
                self.stdout.write(sheet.of_agreement(_named(reference)))
            case "ping":
                check = connections.ping(_named(reference), actor=COMMAND_LINE)
                if not check.succeeded:
                    raise CommandError(check)
                self.stdout.write(str(check))
            case "use":
                agreements.use(_named(reference), actor=COMMAND_LINE, now=now)
            case "retire":
                agreements.retire(_named(reference), actor=COMMAND_LINE, now=now)
            case "change":
                agreements.change(
                    _named(reference),
                    endpoint=options["endpoint"],
                    terms=terms.read(options),
                    actor=COMMAND_LINE,
                )


def _named(reference: str | None) -> Agreement:
    if agreement := Agreement.objects.filter(reference=reference or "").first():
        return agreement
    raise CommandError(f"No agreement is named {reference}. `agreement list` shows them all.")
