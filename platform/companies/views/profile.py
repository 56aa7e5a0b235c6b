"""The company's contacts and history, and each member's own e-mails."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from companies import subscriptions
from companies.forms import SubscriptionForm
from registry import market, people
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience
from registry.filters import AuditFilter
from registry.forms import ContactsForm
from registry.models import AuditEntry, Participant
from ui.forms import form_page, posted
from ui.paging import page_of


@open_to(*PARTICIPANTS)
def overview(request: Request) -> HttpResponse:
    company = request.actor.party
    context = {"participant": company, "administrators": people.administrators_of(company)}
    return render(request, "companies/overview.html", context)


@open_to(Audience.ADMINISTRATOR)
def edit_contacts(request: Request) -> HttpResponse:
    # A copy, since a form writes even what it refuses onto its instance.
    company = Participant.objects.get(pk=request.actor.party.pk)
    form = ContactsForm(instance=company, **posted(request))
    if form.is_valid():
        market.save_contacts(participant=company, actor=request.actor)
        messages.success(request, "Saved the contacts.")
        return redirect("companies:overview")
    return form_page(request, form, title=f"Contacts of {company}")


@open_to(Audience.ADMINISTRATOR)
def history(request: Request) -> HttpResponse:
    entries = AuditEntry.objects.filter(on_behalf_of=request.actor.party).order_by("-id")
    filters = AuditFilter(request.GET, entries)
    context = {"filters": filters.form, "search": filters, "page": page_of(request, filters.qs)}
    return render(request, "companies/history.html", context)


@open_to(*PARTICIPANTS, personal=True)
def choose_emails(request: Request) -> HttpResponse:
    membership = get_object_or_404(request.actor.party.memberships, user=request.user)
    form = SubscriptionForm(instance=subscriptions.subscription_of(membership), **posted(request))
    if form.is_valid():
        points = form.cleaned_data["points"]
        subscriptions.choose(subscription=form.instance, points=points, actor=request.actor)
        messages.success(request, "Saved your choice of e-mails.")
        return redirect("companies:emails")
    return render(request, "companies/emails.html", {"form": form})
