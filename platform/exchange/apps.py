from django.apps import AppConfig


class ExchangeConfig(AppConfig):
    name = "exchange"

    def ready(self) -> None:
        from exchange.as4 import expiry
        from exchange.jobs import due_work
        from exchange.outbound import letters
        from registry import mail

        due_work.register(expiry.WARN, expiry.warn)
        mail.register(letters.queue)
