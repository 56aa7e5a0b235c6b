from django.apps import AppConfig


class OutagesConfig(AppConfig):
    name = "outages"

    def ready(self) -> None:
        from exchange.jobs import due_work
        from outages import publishing
        from registry import market

        due_work.register(publishing.REVIEW, publishing.review)
        market.on_point_changed(publishing.review_outages_at)
