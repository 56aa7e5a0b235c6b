from django.apps import AppConfig


class CreditConfig(AppConfig):
    name = "credit"

    def ready(self) -> None:
        from credit import ledger, limits, moves, reports, warnings
        from edigas.codes import DocumentCode
        from exchange.inbound import handlers
        from exchange.jobs import due_work

        handlers.register(limits.take_limits, DocumentCode.CREDIT_LIMITS)
        due_work.register(ledger.REVIEW, warnings.review)
        due_work.register(ledger.REVIEW_CHANGES, warnings.review_changes)
        due_work.register(reports.DAILY, reports.send_daily)
        due_work.register(moves.RESTORE, moves.restore)
