"""The message monitor. Operators see all traffic, and a participant its own."""

import io

from django.contrib import messages as flash
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from edigas.roots import version_named_in
from exchange import outline, reception
from exchange.filters import MailboxFilter, MessageFilter, OwnMessageFilter
from exchange.forms import UploadForm
from exchange.inbound import intake
from exchange.models import Message
from exchange.outbound import outbox
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience
from ui import formats
from ui.forms import posted
from ui.paging import PAGE_SIZE, page_of


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def message_list(request: Request) -> HttpResponse:
    traffic = Message.objects.visible_to(request.actor).exclude(way=Message.Way.ANSWER)
    filters = MessageFilter if request.actor.is_operator else OwnMessageFilter
    return _list_page(request, "Messages", filters(request.GET, traffic.for_listing()))


@open_to(*PARTICIPANTS)
def mailbox(request: Request) -> HttpResponse:
    own = Message.objects.mailbox_of(request.actor.party).for_listing()
    return _list_page(request, "Mailbox", MailboxFilter(request.GET, own))


def _list_page(request: Request, title: str, filters: MessageFilter) -> HttpResponse:
    context = {
        "title": title,
        "filters": filters.form,
        "search": filters,
        "page": page_of(request, filters.qs),
    }
    return render(request, "exchange/messages.html", context)


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def message_detail(request: Request, pk: int) -> HttpResponse:
    message = _opened(request, pk)
    versions = Message.objects.filter(
        participant=message.participant,
        way=message.way,
        issuer=message.issuer,
        document_code=message.document_code,
        identification=message.identification,
    )
    text = outline.text_of(message.xml)
    context = {
        "message": message,
        "edigas_version": version_named_in(text),
        "fields": outline.fields_of(message.xml),
        "text": text,
        "limits": {"fields": outline.MAX_FIELDS, "characters": outline.MAX_CHARACTERS},
        "versions": versions.for_listing()[:PAGE_SIZE] if message.identification else [],
        "acknowledgements": message.acknowledgements.for_listing()[:PAGE_SIZE],
        "deliveries": message.deliveries.prefetch_related("attempts"),
        "transmissions": message.transmissions.for_listing(),
    }
    return render(request, "exchange/message.html", context)


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def download_message(request: Request, pk: int) -> FileResponse:
    message = _opened(request, pk)
    return FileResponse(
        io.BytesIO(message.xml),
        as_attachment=True,
        filename=message.file_name,
        content_type="application/xml",
    )


def _opened(request: Request, pk: int) -> Message:
    message = get_object_or_404(Message.objects.visible_to(request.actor).for_listing(), pk=pk)
    if request.actor.participant:
        outbox.mark_collected(message)
    return message


@open_to(*PARTICIPANTS, acting=True)
def upload(request: Request) -> HttpResponse:
    form = UploadForm(**posted(request))
    refused = None
    if form.is_valid():
        receipt = intake.receive(
            content=form.cleaned_data["file"].read(),
            actor=request.actor,
            payload_name=form.cleaned_data["file"].name,
            channel=Message.Channel.UPLOAD,
            now=reception.received_at(request),
        )
        if receipt.is_repeat:
            first = (
                f"{receipt.message} was received on {formats.moment(receipt.message.created_at)}"
            )
            flash.warning(request, f"Repeated: {first}, so nothing has changed.")
            return redirect(receipt.message)
        if not receipt.faults:
            flash.success(request, f"Received: {receipt.message}.")
            return redirect(receipt.message)
        refused = receipt
    return render(request, "exchange/upload.html", {"form": form, "refused": refused})
