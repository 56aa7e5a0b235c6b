from typing import Any

from django.apps import AppConfig
from django.conf import settings
from django.core import checks


class PlatformConfig(AppConfig):
    name = "capacity_platform"

    def ready(self) -> None:
        from capacity_platform import celery  # noqa: F401

        checks.register(check_platform_eic)


def check_platform_eic(**_: Any) -> list[checks.CheckMessage]:
    from registry.validation import party_code

    try:
        party_code(settings.PLATFORM_EIC)
    except ValueError as error:
        message = f"Set PLATFORM_EIC to the platform's own party code. {error}"
        return [checks.Error(message, id="capacity_platform.E001")]
    return []
