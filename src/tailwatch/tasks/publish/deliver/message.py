"""A letter as the bytes of a mail."""

from collections.abc import Sequence
from datetime import UTC, datetime
from email import message_from_bytes, policy
from email.header import Header
from email.message import EmailMessage
from email.utils import format_datetime, formataddr, make_msgid
from pathlib import Path

from tailwatch.reports.mail import Letter
from tailwatch.tasks.desk.settings.email import bare

_UNFOLDED = policy.SMTP.clone(max_line_length=998)  # a folded subject can gain a leading space
_LEFT_OUT = "The mail server had no room for the attachment. It is in the desk's folder out/."


def compose(letter: Letter, file: Path | None = None) -> bytes:
    """With no addresses, which may be mended while it waits."""
    message = EmailMessage()
    subject = letter.subject
    message.set_raw("Subject", subject if subject.isascii() else _encoded(subject, "Subject"))
    message["Date"] = format_datetime(datetime.now(UTC))
    # The same on every try, so that a mail program drops a copy sent again after a crash.
    message["Message-ID"] = make_msgid(domain="tailwatch.invalid")
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(letter.text, cte="quoted-printable")
    if letter.html:
        message.add_alternative(letter.html, subtype="html", cte="quoted-printable")
    if file:
        kind = {".pdf": "pdf"}.get(file.suffix, "octet-stream")
        name = f"{file.stem}-{file.parent.name}{file.suffix}"
        message.add_attachment(file.read_bytes(), "application", kind, filename=name)
    return message.as_bytes(policy=_UNFOLDED)


def addressed(mail: bytes, sender: str, to: Sequence[str]) -> EmailMessage:
    message = message_from_bytes(mail, policy=_UNFOLDED)
    message.set_raw("From", _mailbox(sender))
    message.set_raw("To", ",\n ".join(map(_mailbox, to)))
    return message


def without_attachment(message: EmailMessage) -> EmailMessage | None:
    """Its plain text alone. None if it has no attachment."""
    body = message.get_body(("plain",))
    if body is None or not any(True for _ in message.iter_attachments()):
        return None
    lighter = EmailMessage(_UNFOLDED)
    for name, value in message.raw_items():
        if not name.lower().startswith(("content-", "mime-")):
            lighter.set_raw(name, value)
    lighter.set_content(f"{_LEFT_OUT}\n\n{body.get_content()}", cte="quoted-printable")
    return lighter


def _mailbox(address: str) -> str:
    name = address.rpartition("<")[0].strip()
    if name.isascii():
        return formataddr((name, bare(address)))
    return f"{_encoded(name, 'From')} <{bare(address)}>"


def _encoded(text: str, header: str) -> str:
    """In words of at most 75 characters (RFC 2047, section 2)."""
    return Header(text, "utf-8", 76, header).encode()
