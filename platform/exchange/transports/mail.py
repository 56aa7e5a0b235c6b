"""E-mail: a document as an attachment, or an alert or a letter as plain text."""

import asyncio
import hashlib
import smtplib
import ssl
import threading
from base64 import b64encode
from concurrent.futures import Future
from contextlib import suppress
from email.mime.application import MIMEApplication
from email.utils import format_datetime
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.smtp import EmailBackend

from exchange.models import Alert, Delivery, Letter, Message
from exchange.transports import tls
from exchange.transports.outcomes import Handover, TransportError

# RFC 4954: these are about our login, whichever command they answer.
_LOGIN_REPLIES = {530, 534, 535, 538}
_LOGGED_IN, _TOO_LARGE = 235, 552
_SET_UP_ERRORS = {
    smtplib.SMTPException,
    smtplib.SMTPNotSupportedError,
    ssl.SSLError,
    ssl.SSLCertVerificationError,
}


async def send(delivery: Delivery) -> Handover:
    mail, sent = _compose(delivery), Future[None]()
    sent.set_running_or_notify_cancel()

    def hand_over() -> None:
        try:
            _hand_over(mail)
        except Exception as error:
            sent.set_exception(error)
        else:
            sent.set_result(None)

    # Not a pool's thread, which a process that is told to stop would wait for, for minutes.
    threading.Thread(target=hand_over, daemon=True).start()
    await asyncio.wrap_future(sent)
    return Handover("Accepted by the mail server")


def _hand_over(mail: EmailMessage) -> None:
    connection = get_connection(username="")  # So that it leaves logging in to us.
    try:
        if isinstance(connection, EmailBackend) and (connection.use_tls or connection.use_ssl):
            tls.verify_alike_on_every_python(connection.ssl_context)
        connection.open()
        if smtp := getattr(connection, "connection", None):
            _log_in(smtp, settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD)
        connection.send_messages([mail])
    except OSError as error:  # smtplib's own errors are among them.
        raise _explained(error) from None
    except ValueError as error:
        problem = f"Check EMAIL_URL and PLATFORM_FROM_EMAIL: {error}"
        raise TransportError(problem, needs_operator=True) from None
    finally:
        # How the server takes QUIT changes nothing, and is not worth a long wait.
        with suppress(OSError):
            if (smtp := getattr(connection, "connection", None)) and smtp.sock:
                smtp.sock.settimeout(settings.PLATFORM_SEND_TIMEOUT)
            connection.close()


def _log_in(smtp: smtplib.SMTP, user: str, password: str) -> None:
    if not (user and password):
        return
    smtp.ehlo_or_helo_if_needed()
    try:
        if (user + password).isascii():
            smtp.login(user, password)
            return
        # RFC 4616 asks for UTF-8, which smtplib cannot send.
        secret = b64encode(f"\0{user}\0{password}".encode()).decode()
        code, words = smtp.docmd("AUTH", f"PLAIN {secret}")
    except smtplib.SMTPServerDisconnected:
        # Some servers hang up after a 535, which smtplib forgets as it tries its next mechanism.
        problem = "The mail server hung up on the platform's login"
        raise TransportError(problem, needs_operator=True) from None
    if code != _LOGGED_IN:
        raise smtplib.SMTPAuthenticationError(code, words)


def _explained(error: OSError) -> TransportError:
    """A 5xx is final if it blames this message. If it blames our set-up, no mail must be lost."""
    words: bytes | str
    match error:
        case smtplib.SMTPRecipientsRefused():
            (code, words), blames_message = next(iter(error.recipients.values())), True
            refused = "the recipient"
        case smtplib.SMTPDataError():
            code, words, blames_message = error.smtp_code, error.smtp_error, True
            refused = "the message"
        case smtplib.SMTPResponseException():
            code, words = error.smtp_code, error.smtp_error
            blames_message = isinstance(error, smtplib.SMTPSenderRefused) and code == _TOO_LARGE
            refused = "the message" if blames_message else "the platform"
        case _:
            # Wrong TLS, no way to log in or a bad certificate, unlike a lost connection, stays.
            is_set_up = type(error) in _SET_UP_ERRORS
            return TransportError(f"{type(error).__name__}: {error}", needs_operator=is_set_up)
    if code in _LOGIN_REPLIES:
        refused, blames_message = "the platform's login", False
    text = words.decode(errors="replace") if isinstance(words, bytes) else words
    return TransportError(
        f"The mail server refused {refused}: {code} {text}",
        is_permanent=code >= 500 and blames_message,
        needs_operator=code >= 500 and not blames_message,
    )


def _compose(delivery: Delivery) -> EmailMessage:
    cargo = delivery.cargo
    headers = {"Message-ID": _message_id(delivery), "Date": format_datetime(cargo.created_at)}
    mail = EmailMessage(to=[delivery.address], headers=headers)
    mail.subject = settings.EMAIL_SUBJECT_PREFIX + " ".join(str(cargo).split())
    match cargo:
        case Message():
            mail.body = (
                f"The attached Edig@s document is for {delivery.participant}, from {cargo.issuer}."
                f"\n\n{settings.PLATFORM_URL}{cargo.get_absolute_url()}\n"
            )
            # As base64, because a text part would have its line ends rewritten.
            attachment = MIMEApplication(cargo.xml, "xml")
            attachment.add_header("Content-Disposition", "attachment", filename=cargo.file_name)
            mail.attach(attachment)
        case Alert():
            mail.body = f"{cargo.body}\n\n{settings.PLATFORM_URL}{cargo.path}\n"
        case Letter():
            mail.body = cargo.body
    return mail


def _message_id(delivery: Delivery) -> str:
    """The same for every attempt. The time keeps it unique when a restore hands out ids again."""
    name = f"{settings.PLATFORM_EIC} {delivery.pk} {delivery.cargo.created_at.isoformat()}"
    unique = hashlib.sha256(name.encode()).hexdigest()[:24]
    return f"<{unique}@{urlsplit(settings.PLATFORM_URL).hostname}>"
