"""Celery messages carry no data. They only say: look in the database now."""

from celery import shared_task

from exchange.jobs import due_work, waking
from exchange.outbound import courier


@shared_task(name=waking.DELIVER)
def deliver() -> None:
    courier.deliver_due()


@shared_task(name=waking.RUN_DUE_WORK)
def run_due_work() -> None:
    due_work.run_due()
