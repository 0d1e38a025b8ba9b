"""Mail is written to disk before it is sent, and remembered after, so that it goes once."""

import hashlib
import json
import smtplib
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from email import message_from_bytes, policy
from email.message import EmailMessage
from email.utils import format_datetime, make_msgid
from pathlib import Path

from tailwatch.errors import TransientError
from tailwatch.reports.mail import Letter
from tailwatch.tasks.desk.files import write_whole
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.email import Email, bare
from tailwatch.tasks.publish.deliver.smtp import MailError, reply, session

REMEMBERED = 1000  # of the mails that have gone
_UNFOLDED = policy.SMTP.clone(max_line_length=998)  # a folded subject can gain a leading space


@dataclass
class Entry:
    topic: str  # such as a portfolio's day; a newer version replaces one that has not gone
    version: str
    portfolio: str | None  # None for an alert
    subject: str
    queued_at: str
    delivered: list[str] = field(default_factory=list)
    refused: dict[str, str] = field(default_factory=dict)
    is_done: bool = False
    error: str | None = None

    @property
    def name(self) -> str:
        return _digest(self.topic)


@dataclass(frozen=True)
class Outbox:
    desk: Desk

    @property
    def folder(self) -> Path:
        return self.desk.state / "mail"

    def entries(self) -> list[Entry]:
        """Oldest first."""
        found = [Entry(**json.loads(each.read_bytes())) for each in self.folder.glob("*.json")]
        return sorted(found, key=lambda each: each.queued_at)

    def find(self, topic: str) -> Entry | None:
        file = self.folder / f"{_digest(topic)}.json"
        return Entry(**json.loads(file.read_bytes())) if file.exists() else None

    def queue(
        self, topic: str, version: str, portfolio: str | None, letter: Letter, file: Path | None
    ) -> None:
        now, message = datetime.now(UTC), _message(letter, file)
        entry = Entry(topic, version, portfolio, letter.subject, now.isoformat())
        write_whole(self.folder / f"{entry.name}.eml", message.as_bytes(policy=_UNFOLDED))
        self._save(entry)

    def send(
        self,
        email: Email,
        recipients: Callable[[str | None], Sequence[str]],
        alerts_only: bool = False,
    ) -> list[str]:
        """Try all that waits, to the recipients as they are set now. Gives the faults."""
        entries = self.entries()
        for old in [each for each in entries if each.is_done][:-REMEMBERED]:
            (self.folder / f"{old.name}.json").unlink()
        waiting = [
            each for each in entries if not (each.is_done or (alerts_only and each.portfolio))
        ]
        faults = []
        try:
            if waiting:
                with session(email, self.desk.folder) as client:
                    for entry in waiting:
                        faults += self._send(client, email, entry, recipients(entry.portfolio))
        except MailError as error:
            for entry in (each for each in waiting if not each.is_done):
                entry.error = str(error)
                self._save(entry)
            faults.append(f"Mail was not delivered. {error} It is kept for the next run.")
            if error.may_pass:
                raise TransientError("\n".join(faults)) from error
        return faults

    def _send(
        self, client: smtplib.SMTP, email: Email, entry: Entry, to: Sequence[str]
    ) -> list[str]:
        file = self.folder / f"{entry.name}.eml"
        due = [each for each in map(bare, to) if each not in entry.delivered]
        # If every recipient was refused, the fault may be the server's, so all are tried again.
        due = [
            each for each in dict.fromkeys(due) if not (entry.delivered and each in entry.refused)
        ]
        refused: dict[str, tuple[int, bytes]] = {}
        if due:
            message = message_from_bytes(file.read_bytes(), policy=_UNFOLDED)
            message["From"], message["To"] = email.sender, ", ".join(to)
            try:
                refused = client.send_message(message, bare(email.sender), due)
            except smtplib.SMTPRecipientsRefused as error:
                refused = error.recipients
            except smtplib.SMTPDataError as error:  # such as too large: other mail may still go
                refused = dict.fromkeys(
                    due, (400, f"({error.smtp_code}) {reply(error.smtp_error)}".encode())
                )
        entry.delivered += [each for each in due if each not in refused]
        answers = {each: f"{code} {reply(text)}" for each, (code, text) in refused.items()}
        entry.refused |= {each: answers[each] for each, (code, _) in refused.items() if code >= 500}
        is_final = all(code >= 500 for code, _ in refused.values())
        entry.is_done = is_final and bool(entry.delivered or not due)
        faults = [
            f'"{entry.subject}" was refused for {each}: {answer}.'
            + ("" if entry.is_done else " It is kept for the next run.")
            for each, answer in answers.items()
        ]
        entry.error = " ".join(faults) or None
        self._save(entry)
        if entry.is_done:
            file.unlink(missing_ok=True)
        return faults

    def _save(self, entry: Entry) -> None:
        write_whole(self.folder / f"{entry.name}.json", json.dumps(asdict(entry)).encode())


def send_at_once(email: Email, folder: Path, to: Sequence[str], letter: Letter) -> None:
    message = _message(letter, None)
    message["From"], message["To"] = email.sender, ", ".join(to)
    with session(email, folder) as client:
        client.send_message(message)


def _message(letter: Letter, file: Path | None) -> EmailMessage:
    message = EmailMessage()
    message["Subject"], message["Date"] = letter.subject, format_datetime(datetime.now(UTC))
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
    return message


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]
