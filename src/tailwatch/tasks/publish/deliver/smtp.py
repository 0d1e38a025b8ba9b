"""A session with the mail server, over verified TLS."""

import os
import smtplib
import socket
import ssl
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from email.message import EmailMessage
from pathlib import Path

from tailwatch.errors import TailwatchError
from tailwatch.tasks.desk.settings.email import Email, bare

NO_ROOM = 552  # for so large a mail, or in a mailbox
CLOSING = 421  # allowed after any command (RFC 5321, 3.8)


@dataclass(frozen=True)
class Refusal:
    code: int
    text: str
    is_of_message: bool = False  # and not of one recipient

    def __str__(self) -> str:
        return f"{self.code} {self.text}"


class MailError(TailwatchError):
    """The server could not be reached or would not take mail."""

    may_pass = False


@contextmanager
def session(email: Email, folder: Path) -> Iterator[smtplib.SMTP]:
    host, port = email.server
    secret = _token(email, folder) if email.token_command else os.environ.get(email.password_env)
    client: smtplib.SMTP | None = None
    if email.username and not secret:
        raise MailError(
            f"email.username is set, and its password is not: set {email.password_env}."
        )
    try:
        # Without a context of its own, smtplib verifies no certificate.
        context = ssl.create_default_context(cafile=email.ca_file and folder / email.ca_file)
        if email.security == "tls":
            client = smtplib.SMTP_SSL(
                host, port, _own_name(email), timeout=email.timeout, context=context
            )
        else:
            client = smtplib.SMTP(host, port, _own_name(email), timeout=email.timeout)
        if email.security == "starttls":
            client.starttls(context=context)
        if secret and email.security != "none":
            _log_in(client, email, secret)
        yield client
    except (OSError, UnicodeError) as error:
        failure = MailError(f"{host}:{port} {_explain(error, email, secret)}")
        failure.may_pass = 400 <= getattr(error, "smtp_code", 0) < 500 or isinstance(
            error, ConnectionError | TimeoutError | socket.gaierror | smtplib.SMTPServerDisconnected
        )
        raise failure from None
    finally:
        if client:
            with suppress(OSError):
                client.quit()
            client.close()


def offer(
    client: smtplib.SMTP, message: EmailMessage, sender: str, to: Sequence[str]
) -> tuple[list[str], dict[str, Refusal]]:
    """Who got the mail, and who was refused. If the server hangs up, some are neither."""
    due = list(map(bare, to))
    try:
        refused = client.send_message(message, bare(sender), due)
        delivered = [each for each in due if each not in refused]
    except smtplib.SMTPRecipientsRefused as error:
        refused, delivered = error.recipients, []  # no data was sent, whoever was accepted
    except (smtplib.SMTPSenderRefused, smtplib.SMTPDataError) as error:
        is_of_sender = isinstance(error, smtplib.SMTPSenderRefused) and error.smtp_code != NO_ROOM
        if is_of_sender or error.smtp_code == CLOSING:
            raise  # no other mail would go either
        return [], dict.fromkeys(due, Refusal(error.smtp_code, _reply(error.smtp_error), True))
    return delivered, {each: Refusal(code, _reply(text)) for each, (code, text) in refused.items()}


def _token(email: Email, folder: Path) -> str:
    """Nothing that the command prints is shown, since it may be a secret."""
    name = f"email.token_command ({email.token_command[0]})"
    try:
        done = subprocess.run(
            email.token_command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=email.timeout,
        )
    except OSError as error:
        raise MailError(f"{name} cannot be started: {error.strerror}.") from None
    except subprocess.TimeoutExpired:
        problem = f"gave no token within {email.timeout:g} s"
    else:
        words = done.stdout.decode(errors="replace").split()
        if done.returncode == 0 and len(words) == 1:
            return words[0]
        problem = f"ended with status {done.returncode}"
        problem = problem if done.returncode else "must print the token and nothing else"
    failure = MailError(f"{name} {problem}. Run it by hand to see why.")
    failure.may_pass = True  # it most likely asks a server
    raise failure


def _log_in(client: smtplib.SMTP, email: Email, secret: str) -> None:
    user = email.username or bare(email.sender)
    if not email.token_command:
        client.login(user, secret)
        return
    client.ehlo_or_helo_if_needed()
    if "XOAUTH2" not in client.esmtp_features.get("auth", "").upper().split():
        raise smtplib.SMTPNotSupportedError("a login by token (XOAUTH2).")

    def answer(challenge: bytes | None = None) -> str:
        # A challenge holds the server's complaint, and an empty line brings its final reply.
        return "" if challenge else f"user={user}\1auth=Bearer {secret}\1\1"

    client.auth("XOAUTH2", answer)


def _own_name(email: Email) -> str:
    """Left to itself, smtplib asks DNS for this machine's name, which can hang."""
    return bare(email.sender).partition("@")[2]


def _explain(error: Exception, email: Email, secret: str | None) -> str:
    match error:
        case ssl.SSLCertVerificationError():
            return (
                f"has a certificate that is not trusted ({error.verify_message}). For a private "
                "authority, set email.ca_file."
            )
        case smtplib.SMTPAuthenticationError():
            said = _reply(error.smtp_error).replace(secret or "***", "***")
            source = "email.token_command" if email.token_command else email.password_env
            return f"refused the login: {error.smtp_code} {said}. The secret is from {source}."
        case UnicodeError():
            return "cannot be sent a user name or password with letters beyond ASCII."
        case smtplib.SMTPNotSupportedError():
            return f"does not offer what the settings ask for: {error}"
        case smtplib.SMTPResponseException():
            return f"answered {error.smtp_code} {_reply(error.smtp_error)}."
        case FileNotFoundError():
            return f"was not tried: there is no {email.ca_file}."
    return f"could not be reached: {error}."


def _reply(text: bytes | str) -> str:
    return " ".join((text.decode(errors="replace") if isinstance(text, bytes) else text).split())
