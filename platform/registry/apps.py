import decimal

from django.apps import AppConfig

# Room for the product of three amounts of the largest size. Python's default of 28 would round.
EXACT_DIGITS = 100


class RegistryConfig(AppConfig):
    name = "registry"

    def ready(self) -> None:
        # New threads copy DefaultContext; this one already has its own.
        decimal.DefaultContext.prec = decimal.getcontext().prec = EXACT_DIGITS

        from registry import sign_ins  # noqa: F401
