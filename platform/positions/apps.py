from django.apps import AppConfig


class PositionsConfig(AppConfig):
    name = "positions"

    def ready(self) -> None:
        from positions.loads import holdings, nominations, tariffs
        from registry.imports import KINDS

        KINDS.update(holdings=holdings.KIND, nominations=nominations.KIND, tariffs=tariffs.KIND)
