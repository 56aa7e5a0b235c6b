"""Celery messages carry no data. They only tell the sweep to look in the database now."""

from celery import shared_task

from exchange.jobs import waking


@shared_task(name=waking.DELIVER)
def deliver() -> None:
    waking.ring(waking.DELIVER)


@shared_task(name=waking.RUN_DUE_WORK)
def run_due_work() -> None:
    waking.ring(waking.RUN_DUE_WORK)
