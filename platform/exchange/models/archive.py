import hashlib
import re
from typing import Any, Self

from django.db import connection, models
from django.urls import reverse

from edigas.codes import DocumentCode
from edigas.documents.acknowledgement import ACKNOWLEDGEMENT_CODES
from edigas.reading import AnyDocument
from registry.actors import Actor
from registry.models import Participant

_KINDS = dict(DocumentCode.choices())


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class MessageQuerySet(models.QuerySet["Message"]):
    def visible_to(self, actor: Actor) -> Self:
        return self if actor.is_operator else self.filter(participant=actor.party)

    def mailbox_of(self, participant: Participant) -> Self:
        return self.filter(participant=participant, way=Message.Way.OUT)

    def accepted_from(self, sender: Participant, code: str, identification: str) -> Self:
        """The accepted versions of one document, the latest first."""
        return self.filter(
            participant=sender,
            identification=identification,
            document_code=code,
            state=Message.State.ACCEPTED,
        ).order_by("-version")

    def latest_version(self, sender: Participant, code: str, identification: str) -> int:
        """0 if none is accepted. In SQL, as every bid runs it, but not prepared: a plan that is
        made while the archive is young would go on reading every document with that code."""
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT max(version) FROM exchange_message WHERE participant_id = %s "
                "AND identification = %s AND document_code = %s AND state = 'accepted'",
                [sender.pk, identification, str(code)],
            )
            (latest,) = cursor.fetchone()
        return int(latest or 0)

    def mark_delivered(self) -> None:
        """Never undoes an acknowledgement or a refusal that came first."""
        self.filter(state__in=Message.UNDELIVERED).update(state=Message.State.DELIVERED)

    def for_listing(self) -> Self:
        issuer = Participant.objects.filter(eic=models.OuterRef("issuer")).order_by()
        named = self.annotate(issuer_name=models.Subquery(issuer.values("name")))
        return named.select_related("participant").defer("content").order_by("-id")


class Message(models.Model):
    """The exact bytes of one document that came in or went out."""

    class Way(models.TextChoices):
        IN = "in", "Received"
        OUT = "out", "Sent"
        ANSWER = "answer", "Answered"  # An ACKNOW, which goes back by its channel, not the mailbox.

    class Channel(models.TextChoices):
        API = "api", "API"
        UPLOAD = "upload", "Upload"
        FORM = "form", "Form"
        REPLY = "reply", "Reply to a push"
        AS4 = "as4", "AS4"

    class State(models.TextChoices):
        # Coming in.
        ACCEPTED = "accepted", "Received"  # "Accepted" would sound as if a bid had won.
        REPEATED = "repeated"
        REFUSED = "refused"
        UNREADABLE = "unreadable"
        ERROR = "error", "Not processed"
        # Going out.
        QUEUED = "queued", "Not yet delivered"
        DELIVERED = "delivered"
        FAILED = "failed", "Delivery failed"
        ACKNOWLEDGED = "acknowledged"
        REJECTED = "rejected", "Refused by the recipient"

    UNDELIVERED = (State.QUEUED, State.FAILED)
    NOT_TAKEN = (State.REFUSED, State.UNREADABLE, State.ERROR)
    OUTBOUND = (*UNDELIVERED, State.DELIVERED, State.ACKNOWLEDGED, State.REJECTED)

    way = models.CharField(max_length=6, choices=Way)
    # Who sent it in, or whom it goes out to.
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    issuer = models.CharField(max_length=16)
    document_code = models.CharField(max_length=3, blank=True)
    identification = models.CharField(max_length=35, blank=True)
    version = models.BigIntegerField(null=True)
    state = models.CharField(max_length=12, choices=State)
    remark = models.TextField(blank=True)
    # What was lost between the two versions of Edig@s, a line for each kind of element.
    omissions = models.TextField(blank=True, default="", db_default="")
    channel = models.CharField(max_length=6, choices=Channel, blank=True)
    submitted_by = models.CharField(max_length=300, blank=True)
    uploaded_as = models.CharField("file name", max_length=255, default="", db_default="")
    created_at = models.DateTimeField(db_index=True)
    content = models.BinaryField()
    digest = models.CharField(max_length=64)
    answers = models.ForeignKey("self", models.PROTECT, null=True, related_name="acknowledgements")

    objects = MessageQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["participant", "id"], name="message_by_participant"),
            models.Index(
                fields=["identification", "document_code", "participant"],
                name="message_by_identity",
            ),
            models.Index(fields=["state", "id"], name="message_by_state"),
            models.Index(fields=["document_code", "id"], name="message_by_code"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=[
                    "participant",
                    "way",
                    "issuer",
                    "document_code",
                    "identification",
                    "version",
                ],
                condition=(models.Q(state="accepted") | models.Q(way="out"))
                & ~models.Q(document_code__in=[code.value for code in ACKNOWLEDGEMENT_CODES]),
                name="each_version_once",
            )
        ]

    def __str__(self) -> str:
        version = f" version {self.version}" if self.version is not None else ""
        return f"{self.kind} {self.identification}{version}".strip()

    def get_absolute_url(self) -> str:
        return reverse("exchange:message", args=[self.pk])

    @classmethod
    def carrying(cls, document: AnyDocument, content: bytes, **fields: Any) -> Self:
        """An unsaved row for a document that goes out as these bytes."""
        return cls(
            issuer=document.issuer.code,
            document_code=document.code,
            identification=document.identification,
            version=document.version,
            content=content,
            digest=digest_of(content),
            **fields,
        )

    @property
    def kind(self) -> str:
        return _KINDS.get(self.document_code, "Unknown document")

    @property
    def xml(self) -> bytes:
        return bytes(self.content)

    @property
    def file_name(self) -> str:
        name = f"{self.document_code or 'document'}-{self.identification}-{self.version or 0}"
        return re.sub(r"[^\w-]", "_", name, flags=re.ASCII) + ".xml"
