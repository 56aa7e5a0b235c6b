"""One version of a curtailment, as a document and a notice for each recipient."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from curtailment.issuing import changes
from curtailment.issuing.audience import parts_of
from curtailment.issuing.covering import covering
from curtailment.issuing.restoring import Restoration
from curtailment.models import Curtailment, Notice, Version
from curtailment.notices import emails, figures
from curtailment.positions import Baseline
from curtailment.profiles import consolidated, minute_of
from edigas.codes import Direction, Reason
from edigas.documents.curtailment import CapacityCurtailment, CurtailedPoint
from edigas.faults import Refusal
from exchange.outbound import outbox
from exchange.outbound.relaying import relayed
from registry.holdings.sweep import Positions
from registry.models import Participant

# How each recipient's document of a broadcast is identified.
BROADCAST_NAME = "CUR{number}-{eic}"


@dataclass(frozen=True)
class Part:
    recipient: Participant
    document: CapacityCurtailment
    restores: bool

    def profiles(self, baseline: Baseline) -> list[figures.Profile]:
        def book(code: str, direction: Direction) -> Positions | None:
            point, validity = baseline.points[code], self.document.validity
            return baseline.under_others(point, direction, validity) if point.has_holdings else None

        shipper_id = None if self.recipient.is_tso else self.recipient.pk
        return list(figures.profiles_of(self.document, book, shipper_id))


def tell(
    version: Version,
    document: CapacityCurtailment,
    shares: Sequence[CurtailedPoint],
    restoration: Restoration,
) -> list[Notice]:
    curtailment, baseline, now = version.curtailment, restoration.baseline, restoration.since
    if addressee := curtailment.addressee:
        parts = [Part(addressee, document, curtailment.is_lifted)]
        told, outgoing = [document], [relayed(version.message, to=addressee)]
    else:
        parts = _addressed(curtailment, _broadcast(version, document, shares, restoration))
        told = [covering(each.document, each.recipient, baseline) for each in parts]
        outgoing = [outbox.Outgoing(p.recipient, each) for p, each in zip(parts, told, strict=True)]

    replaced = [each.recipient.pk for each in parts]
    curtailment.notices.current().filter(recipient__in=replaced).update(is_current=False)
    notices = []
    sent = outbox.send(outgoing, now=now, urgent=True)
    for part, wording, message in zip(parts, told, sent, strict=True):
        notice = Notice(
            curtailment=curtailment,
            version=version,
            recipient=part.recipient,
            message=message,
            restores=part.restores,
            figures=figures.as_json(part.profiles(baseline)),
            acknowledge_by=curtailment.acknowledge_by,
        )
        summarise(notice, wording, baseline)
        notices.append(notice)
    Notice.objects.bulk_create(notices, batch_size=1000)
    emails.announce(version, notices, baseline.points, now=now)
    return notices


def summarise(
    record: Curtailment | Notice, document: CapacityCurtailment, baseline: Baseline
) -> None:
    record.start, record.end = document.validity.start, document.validity.end
    record.point_names = ", ".join(
        dict.fromkeys(baseline.points[each.point.code].name for each in document.points)
    )


def _broadcast(
    version: Version,
    document: CapacityCurtailment,
    shares: Sequence[CurtailedPoint],
    restoration: Restoration,
) -> list[Part]:
    curtailment, baseline = version.curtailment, restoration.baseline
    still_cut = curtailment.notices.current().filter(restores=False)
    told = set(still_cut.values_list("recipient", flat=True))
    blocks = {} if curtailment.is_lifted else parts_of(document, shares, baseline, told)
    parts = [
        Part(each, consolidated(replace(document, points=tuple(blocks[each.pk]))), restores=False)
        for each in Participant.objects.filter(pk__in=blocks)
    ]
    if version.kind == Version.Kind.RESHARED:
        parts = _changed(curtailment, parts, restoration)
    # One whose hours are over has nothing left to restore.
    dropped = still_cut.filter(recipient__in=told - blocks.keys(), end__gt=restoration.since)
    for notice in dropped.select_related("message", "recipient"):
        earlier = notice.read_document()
        points = restoration.of(earlier, notice.recipient, is_relay=False)
        restored = replace(document, validity=earlier.validity, points=points)
        parts.append(Part(notice.recipient, restored, restores=True))
    if not parts and version.kind in (Version.Kind.ISSUED, Version.Kind.REVISED):
        message = (
            "Nobody would be told: no shipper holds capacity there then, and no TSO is adjacent."
        )
        raise Refusal.of(document.fault("points", Reason.SEMANTIC, message))
    return parts


def _changed(curtailment: Curtailment, parts: list[Part], restoration: Restoration) -> list[Part]:
    """Fresh shares go only to those whose figures change, and leave the past as it was told."""
    since = minute_of(restoration.since)
    current = {each.recipient_id: each.profiles for each in curtailment.notices.current()}
    changed = []
    for part in parts:
        told, profiles = current.get(part.recipient.pk), part.profiles(restoration.baseline)
        if told is None:
            changed.append(part)
        elif changes.differ(told, profiles, since):
            restores = not changes.is_cut(profiles, since)
            document = changes.after(told, part.document, since, restores=restores)
            changed.append(Part(part.recipient, document, restores))
    return changed


def _addressed(curtailment: Curtailment, parts: list[Part]) -> list[Part]:
    names = [BROADCAST_NAME.format(number=curtailment.pk, eic=p.recipient.eic) for p in parts]
    versions = outbox.next_versions(curtailment.tso.eic, curtailment.code, names)
    return [
        replace(
            part,
            document=replace(
                part.document,
                identification=name,
                version=versions[name],
                recipient=part.recipient.identifier,
                recipient_role=part.recipient.role,
            ),
        )
        for part, name in zip(parts, names, strict=True)
    ]
