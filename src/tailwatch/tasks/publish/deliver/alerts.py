"""Telling someone that a night failed, had faults or was killed."""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from pydantic import ValidationError

from tailwatch.errors import InputError, TailwatchError
from tailwatch.reports.mail import Letter
from tailwatch.tasks.desk.files import write_whole
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.email import Email
from tailwatch.tasks.desk.settings.file import read_settings, read_toml
from tailwatch.tasks.desk.settings.schema import Settings, short_hash
from tailwatch.tasks.publish.deliver.message import addressed, compose
from tailwatch.tasks.publish.deliver.outbox import Outbox, OutboxError
from tailwatch.tasks.publish.deliver.smtp import offer, session

_WHOLE = "The published warehouse and the earlier reports are whole."
_LAST_GOOD = "email.json"
# The pipe closes with no line in it if the night dies. A service manager's TERM goes to both.
_WATCH = 'trap "" TERM HUP; read ended || exec "$@"'


def queue_alert(outbox: Outbox, what: str, lines: Sequence[str]) -> None:
    """The same alert goes once a day at most."""
    letter = _letter(outbox.desk, what, lines)
    outbox.queue(f"{letter.subject} {short_hash(letter.text)}", None, letter)


def mail_failure(desk: Desk, reason: str) -> list[str]:
    """Tell of a run that could not start or finish. Gives the faults of that mail."""
    letter = _letter(desk, "FAILED", [reason, _WHOLE])
    return _mail(desk, f"{letter.subject} {short_hash(letter.text)}", letter)


def mail_killed(desk: Desk, started_at: str) -> list[str]:
    """Once for each run, whoever notices first."""
    cause = (
        f"The run that began at {datetime.fromisoformat(started_at):%Y-%m-%d %H:%M} UTC was killed "
        "before it ended. Look for a lack of memory, a reboot or a full disk. "
        "`tailwatch run` catches up."
    )
    return _mail(desk, f"killed {started_at}", _letter(desk, "was KILLED", [cause, _WHOLE]))


@contextmanager
def watched(desk: Desk, started_at: str) -> Iterator[None]:
    """A killed process can tell no one, so a shell waits beside it, and does."""
    if _alerted(desk) is None:
        yield
        return
    command = [sys.executable, "-m", __name__, str(desk.folder), started_at]
    watcher = subprocess.Popen(
        ["/bin/sh", "-c", _WATCH, "tailwatch-watcher", *command],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    last_word = b"\n"
    try:
        yield
    except BaseException as error:
        if not isinstance(error, Exception | KeyboardInterrupt):  # as Prefect raises on TERM
            last_word = b""
        raise
    finally:
        watcher.communicate(last_word)


def remember_recipients(desk: Desk, settings: Settings) -> None:
    """For the night on which the settings cannot be read."""
    if settings.email is None:
        (desk.state / _LAST_GOOD).unlink(missing_ok=True)
    else:
        write_whole(desk.state / _LAST_GOOD, _for_alerts(settings).encode())


def _for_alerts(settings: Settings) -> str:
    assert settings.email
    return settings.email.model_copy(update={"to": settings.recipients(None)}).model_dump_json()


def _alerted(desk: Desk) -> Email | None:
    """From the settings, or from their `[email]` table alone, or as they last were."""
    with suppress(InputError, OSError):
        settings = read_settings(desk.settings_file)
        return settings.email and Email.model_validate_json(_for_alerts(settings))
    with suppress(InputError, KeyError, OSError, ValidationError):
        tables = {key.lower(): table for key, table in read_toml(desk.settings_file).items()}
        email = Email.model_validate(tables["email"])
        if email.alerts_to or email.to:
            return email
    with suppress(OSError, ValidationError):
        return Email.model_validate_json((desk.state / _LAST_GOOD).read_bytes())
    return None


def _mail(desk: Desk, topic: str, letter: Letter) -> list[str]:
    if (email := _alerted(desk)) is None:
        return []
    outbox, to = Outbox(desk), email.alerts_to or email.to
    try:
        try:
            outbox.queue(topic, None, letter)
            outbox.send(email, lambda _: to, alerts_only=True)
        except (OSError, OutboxError):  # a full disk must not silence the alert about it
            with session(email, desk.folder) as client:
                offer(client, addressed(compose(letter), email.sender, to), email.sender, to)
    except (TailwatchError, OSError) as error:
        return [*outbox.faults, str(error)]
    return outbox.faults


def _letter(desk: Desk, what: str, lines: Sequence[str]) -> Letter:
    subject = f"[ALERT] Tailwatch {what} on {datetime.now(UTC).date()}"
    return Letter(subject, "\n\n".join([f"Desk: {desk.folder}", *lines]))


if __name__ == "__main__" and Path(sys.argv[1]).is_dir():
    mail_killed(Desk(Path(sys.argv[1])), sys.argv[2])
