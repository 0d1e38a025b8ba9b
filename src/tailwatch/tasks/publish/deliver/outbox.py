"""Mail is written to disk before it is sent, and remembered after, so that it goes once."""

import hashlib
import json
import smtplib
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

from tailwatch.errors import TailwatchError, TransientError
from tailwatch.reports.mail import Letter
from tailwatch.tasks.desk.files import remove_leftovers, write_whole
from tailwatch.tasks.desk.folder import Desk, in_turn
from tailwatch.tasks.desk.settings.email import Email, bare
from tailwatch.tasks.publish.deliver.message import addressed, compose, without_attachment
from tailwatch.tasks.publish.deliver.smtp import NO_ROOM, MailError, Refusal, offer, session

REMEMBERED = 1000  # of the mails that have gone
PATIENCE = timedelta(days=5)  # with a server that has no room (RFC 5321, 4.5.4.1)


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
    edition: int = 1  # of a report
    n_tries: int = 0

    @property
    def name(self) -> str:
        return _digest(self.topic)


@dataclass(frozen=True)
class Outbox:
    desk: Desk
    faults: list[str] = field(default_factory=list)  # that trying again would not mend
    lost: list[Entry] = field(default_factory=list)  # given up, with no reader reached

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
        self,
        topic: str,
        portfolio: str | None,
        letter: Letter,
        file: Path | None = None,
        version: str = "",
        edition: int = 1,
    ) -> None:
        """Unless this version of the topic has been queued before."""
        with self._turn():
            if (earlier := self.find(topic)) and earlier.version == version:
                return
            now = datetime.now(UTC).isoformat()
            entry = Entry(topic, version, portfolio, letter.subject, now, edition=edition)
            write_whole(self.folder / f"{entry.name}.eml", compose(letter, file))
            self._save(entry)

    def send(
        self,
        email: Email,
        recipients: Callable[[str | None], Sequence[str]],
        alerts_only: bool = False,
    ) -> None:
        """Try all that waits, to the recipients as they are set now.

        What may pass if it is tried again soon raises a `TransientError`.
        """
        with self._turn():
            remove_leftovers(self.folder)
            entries = self.entries()
            for old in [each for each in entries if each.is_done][:-REMEMBERED]:
                (self.folder / f"{old.name}.json").unlink()
            waiting = [e for e in entries if not (e.is_done or (alerts_only and e.portfolio))]
            passing: list[str] = []
            try:
                if waiting:
                    with session(email, self.desk.folder) as client:
                        for entry in waiting:
                            passing += self._send(client, email, entry, recipients(entry.portfolio))
            except MailError as error:
                for entry in (each for each in waiting if not each.is_done):
                    entry.error = str(error)
                    self._save(entry)
                fault = f"Mail was not delivered. {error} It is kept for the next run."
                (passing if error.may_pass else self.faults).append(fault)
        if passing:
            raise TransientError("\n".join(passing))

    def _send(
        self, client: smtplib.SMTP, email: Email, entry: Entry, to: Sequence[str]
    ) -> list[str]:
        """Gives the faults that may pass."""
        file = self.folder / f"{entry.name}.eml"
        # If every recipient was refused, the fault may be the server's, so all are tried again.
        settled = {*entry.delivered, *(entry.refused if entry.delivered else ())}
        due = [each for each in dict.fromkeys(map(bare, to)) if each not in settled]
        refused: dict[str, Refusal] = {}
        if due:
            entry.n_tries += 1
            self._save(entry)  # a disk too full to note the delivery should fail before it
            delivered, refused = self._offer(client, email, entry, file.read_bytes(), to, due)
            entry.delivered += delivered
        is_stale = datetime.now(UTC) - datetime.fromisoformat(entry.queued_at) > PATIENCE
        final = {
            each: why
            for each, why in refused.items()
            if why.code >= 500 and (why.code != NO_ROOM or is_stale)
        }
        entry.refused |= {each: str(why) for each, why in final.items()}
        is_rejected = any(why.is_of_message or why.code == NO_ROOM for why in final.values())
        is_served = set(due) <= {*entry.delivered, *final}
        entry.is_done = is_served and bool(entry.delivered or is_rejected or not due)
        faults = {
            each: f'"{entry.subject}" was refused for {each}: {why}.'
            + ("" if entry.is_done else " It is kept for the next run.")
            for each, why in refused.items()
        }
        said, entry.error = entry.error or "", " ".join(faults.values()) or None
        self._save(entry)
        if entry.is_done:
            file.unlink(missing_ok=True)
            self.lost.extend([entry] if due and not entry.delivered else [])
        for each, why in refused.items():
            is_repeat = why.code == NO_ROOM and not entry.is_done and faults[each] in said
            if why.code >= 500 and not is_repeat:
                self.faults.append(faults[each])
        return [faults[each] for each, why in refused.items() if why.code < 500]

    def _offer(
        self,
        client: smtplib.SMTP,
        email: Email,
        entry: Entry,
        mail: bytes,
        to: Sequence[str],
        due: Sequence[str],
    ) -> tuple[list[str], dict[str, Refusal]]:
        """The figures of a mail that is too large go without its attachment."""
        message = addressed(mail, email.sender, to)
        delivered, refused = offer(client, message, email.sender, due)
        too_large = [why for why in refused.values() if why.is_of_message and why.code == NO_ROOM]
        if too_large and (lighter := without_attachment(message)):
            delivered, refused = offer(client, lighter, email.sender, due)
            if delivered:
                self.faults.append(
                    f'"{entry.subject}" went without its attachment, which the server refused: '
                    f"{too_large[0]}."
                )
        return delivered, refused

    def _turn(self) -> AbstractContextManager[None]:
        """An alert can come from a process that does not hold the desk."""
        self.folder.mkdir(parents=True, exist_ok=True)
        return in_turn(self.desk.state / "mail.lock")

    def _save(self, entry: Entry) -> None:
        try:
            write_whole(self.folder / f"{entry.name}.json", json.dumps(asdict(entry)).encode())
        except OSError as error:  # which a session would take for the server's
            raise OutboxError(f"The outbox cannot be written. Is the disk full? {error}") from error


class OutboxError(TailwatchError):
    """The note of a mail cannot be kept."""


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]
