from django.contrib import messages
from django.http import HttpRequest

from credit.effects import Effects


def tell_of_effects(request: HttpRequest, effects: Effects) -> None:
    """Call it first, so that the next page leads with it."""
    level = messages.WARNING if effects.overdrawn else messages.INFO
    messages.add_message(request, level, str(effects))
