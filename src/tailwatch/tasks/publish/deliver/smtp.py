"""A session with the mail server, over verified TLS."""

import os
import smtplib
import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tailwatch.errors import TailwatchError
from tailwatch.tasks.desk.settings.email import Email, bare


class MailError(TailwatchError):
    """The server could not be reached or would not take mail."""

    may_pass = False


@contextmanager
def session(email: Email, folder: Path) -> Iterator[smtplib.SMTP]:
    host, port = email.server
    password = os.environ.get(email.password_env)
    client: smtplib.SMTP | None = None
    if email.username and not password:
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
        if password and email.security != "none":
            client.login(email.username or bare(email.sender), password)
        yield client
    except (OSError, UnicodeError) as error:
        failure = MailError(f"{host}:{port} {_explain(error, email)}")
        failure.may_pass = 400 <= getattr(error, "smtp_code", 0) < 500 or isinstance(
            error, ConnectionError | TimeoutError | socket.gaierror | smtplib.SMTPServerDisconnected
        )
        raise failure from None
    finally:
        if client:
            with suppress(OSError):
                client.quit()
            client.close()


def _own_name(email: Email) -> str:
    """Left to itself, smtplib asks DNS for this machine's name, which can hang."""
    return bare(email.sender).partition("@")[2]


def _explain(error: Exception, email: Email) -> str:
    match error:
        case ssl.SSLCertVerificationError():
            return (
                f"has a certificate that is not trusted ({error.verify_message}). For a private "
                "authority, set email.ca_file."
            )
        case smtplib.SMTPAuthenticationError():
            return f"refused the login. Check email.username and {email.password_env}."
        case UnicodeError():
            return "cannot be sent a user name or password with letters beyond ASCII."
        case smtplib.SMTPNotSupportedError():
            return f"does not offer what the settings ask for: {error}"
        case smtplib.SMTPResponseException():
            return f"answered {error.smtp_code} {reply(error.smtp_error)}."
        case FileNotFoundError():
            return f"was not tried: there is no {email.ca_file}."
    return f"could not be reached: {error}."


def reply(text: bytes | str) -> str:
    return " ".join((text.decode(errors="replace") if isinstance(text, bytes) else text).split())
