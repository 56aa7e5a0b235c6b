from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ExchangeConfig(AppConfig):
    name = "exchange"

    def ready(self) -> None:
        from exchange.as4 import expiry
        from exchange.jobs import due_work
        from exchange.outbound import letters, numbering
        from registry import mail

        due_work.register(expiry.WARN, expiry.warn)
        mail.register(letters.queue)
        post_migrate.connect(numbering.keep_ids_ahead, sender=self)
