from django.apps import AppConfig


class CurtailmentConfig(AppConfig):
    name = "curtailment"

    def ready(self) -> None:
        from curtailment import operations, review, sending
        from curtailment.notices import tracking
        from edigas.codes import DocumentCode
        from exchange.inbound import acknowledgements, handlers
        from exchange.jobs import due_work
        from positions import changes

        codes = DocumentCode.CHANGED_CAPACITY, DocumentCode.TOTAL_CAPACITY
        handlers.register(
            operations.take_document, *codes, options=sending.Written, checks_recipient=True
        )
        acknowledgements.register_originals(tracking.original_of, *codes)
        due_work.register(tracking.FOLLOW_UP, tracking.follow_up)
        due_work.register(review.RESHARE, operations.reshare_as_ordered)
        due_work.register(operations.REVIEW, operations.review_by_id)
        changes.listen(review.after_a_change)
