from django.apps import AppConfig


class CongestionConfig(AppConfig):
    name = "congestion"

    def ready(self) -> None:
        from congestion import settling
        from exchange.jobs import due_work
        from positions import changes

        due_work.register(settling.SETTLE, settling.settle_by_id)
        changes.listen(settling.after_a_change)
