from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils import timezone

from exchange.as4 import agreements, sheet
from exchange.delivering import connections
from exchange.management import terms
from exchange.models import Agreement
from registry.actors import COMMAND_LINE
from registry.management.base import PlatformCommand

_ACTIONS = {
    "sheet": "the parameters for a partner",
    "ping": "exits with 1 unless a receipt comes",
    "use": "send by this one from now on",
    "retire": "take and send nothing more under it",
    "change": "what the AgreementRef does not fix",
}


class Command(PlatformCommand):
    help = "List, ping, change, switch to or retire AS4 agreements, or print a parameter sheet."

    def add_arguments(self, parser: CommandParser) -> None:
        action = parser.add_subparsers(dest="action", required=True).add_parser
        action("list", help="AgreementRef, participant, state, expiry and endpoint of each")
        for name, purpose in _ACTIONS.items():
            command = action(name, help=purpose)
            command.add_argument("reference", nargs="?" if name == "sheet" else None)
            command.add_argument("--participant", metavar="EIC", help="if several have this name")
            if name == "change":
                command.add_argument("--endpoint", default="", metavar="URL")
                terms.add_arguments(command)

    def handle(self, *, action: str, reference: str | None = None, **options: Any) -> None:
        if action == "list":
            for each in Agreement.objects.select_related("participant").order_by("id"):
                facts = each, each.participant.eic, each.state, each.valid_until.date()
                self.stdout.write("\t".join(map(str, (*facts, each.endpoint))))
        elif reference is None:
            self.stdout.write(sheet.of_platform(timezone.now()))
        else:
            self.act(action, _named(reference, options["participant"]), options)

    def act(self, action: str, agreement: Agreement, options: dict[str, Any]) -> None:
        match action:
            case "sheet":
                self.stdout.write(sheet.of_agreement(agreement))
            case "ping":
                check = connections.ping(agreement, actor=COMMAND_LINE)
                if not check.succeeded:
                    raise CommandError(check)
                self.stdout.write(str(check))
            case "use":
                agreements.use(agreement, actor=COMMAND_LINE, now=timezone.now())
            case "retire":
                agreements.retire(agreement, actor=COMMAND_LINE, now=timezone.now())
            case "change":
                agreements.change(
                    agreement,
                    endpoint=options["endpoint"],
                    terms=terms.read(options),
                    actor=COMMAND_LINE,
                )


def _named(reference: str, eic: str | None) -> Agreement:
    """The live one, or else the latest."""
    named = Agreement.objects.filter(reference=reference)
    if eic:
        named = named.filter(participant=terms.participant(eic))
    if len({each.participant_id for each in named}) > 1:
        raise CommandError(f"Several participants have {reference}. Add --participant EIC.")
    if agreement := named.alive().first() or named.first():
        return agreement
    raise CommandError(f"No agreement is named {reference}. `agreement list` shows them all.")
