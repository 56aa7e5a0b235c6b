from django.apps import AppConfig


class CurtailmentConfig(AppConfig):
    name = "curtailment"

    def ready(self) -> None:
        from curtailment.issuing import taking
        from curtailment.issuing.instructions import Instructions
        from curtailment.notices import originals, tracking
        from curtailment.resharing import review, sending
        from edigas.codes import DocumentCode
        from exchange.inbound import acknowledgements, handlers
        from exchange.jobs import due_work
        from registry.holdings import changes

        codes = DocumentCode.CHANGED_CAPACITY, DocumentCode.TOTAL_CAPACITY
        handlers.register(
            taking.take_curtailment, *codes, options=Instructions, checks_recipient=True
        )
        acknowledgements.register_originals(originals.original_of, *codes)
        due_work.register(tracking.FOLLOW_UP, tracking.follow_up)
        due_work.register(review.RESHARE, sending.reshare_as_ordered)
        due_work.register(review.REVIEW, review.review_by_id)
        changes.listen(review.after_a_change)
