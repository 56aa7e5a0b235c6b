from django.apps import AppConfig


class CongestionConfig(AppConfig):
    name = "congestion"

    def ready(self) -> None:
        from congestion import emails, ordering, settling
        from curtailment import operations
        from exchange.jobs import due_work
        from outages import publishing
        from positions import changes

        due_work.register(settling.SETTLE, settling.settle_by_id)
        due_work.register(emails.MAIL, emails.mail_news)
        publishing.listen(emails.note_news)
        operations.listen_to_revisions(ordering.follow_cut)
        changes.listen(settling.after_a_change)
