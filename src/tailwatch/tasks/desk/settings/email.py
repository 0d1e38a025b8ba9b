"""The `[email]` table."""

import re
import shlex
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tailwatch.tasks.desk.settings.base import Many, Table

_PORTS = {"starttls": 587, "tls": 465, "none": 25}
_ADDRESS = r"[A-Za-z0-9.!#$%&'*+/=^_`{|}~-]+@[A-Za-z0-9.-]+"


def _one_address(text: str) -> str:
    if not (text.isprintable() and re.fullmatch(rf'{_ADDRESS}|[^<>@,;:"=]*<{_ADDRESS}>', text)):
        raise ValueError(
            f'{text!r} is not one address, as "risk@example.com" or "Risk <risk@example.com>".'
        )
    return text


Address = Annotated[str, AfterValidator(_one_address)]


def bare(address: str) -> str:
    return address.rpartition("<")[2].removesuffix(">")


def _words(given: object) -> object:
    return shlex.split(given) if isinstance(given, str) else given


class Email(Table):
    host: str = Field(pattern=r"^[\w.:-]+$")
    """The SMTP server."""
    port: int | None = Field(default=None, ge=1, le=65535)
    """Unset, it is 587, 465 or 25, by `security`."""
    security: Literal["starttls", "tls", "none"] = "starttls"
    """The certificate is always verified, and no password is sent in the clear."""
    sender: Address
    """An address, as `"risk@example.com"` or `"Risk desk <risk@example.com>"`."""
    to: Many[Address] = ()
    """Who gets the reports. Required, unless portfolios name their own readers."""
    alerts_to: Many[Address] = ()
    """Who is told of failures. Unset, those in `to`, or else every portfolio's readers."""
    username: str | None = None
    """For the login. Unset, it is the sender's address."""
    password_env: str = Field(default="TAILWATCH_SMTP_PASSWORD", pattern=r"^[A-Za-z_]\w*$")
    """The environment variable that holds the password. If that is empty, there is no login."""
    token_command: Annotated[Many[str], BeforeValidator(_words)] = ()
    """A command that prints an OAuth access token, to log in with in place of a password."""
    ca_file: str | None = None
    """The certificate of a private authority. Unset, the system's authorities are trusted."""
    timeout: float = Field(default=30.0, gt=0, le=600)
    """Seconds to wait for the server, and for `token_command`."""

    @model_validator(mode="before")
    @classmethod
    def _no_password(cls, given: object) -> object:
        if isinstance(given, dict) and "password" in map(str.lower, given):
            raise ValueError("Put the password in the variable TAILWATCH_SMTP_PASSWORD, not here.")
        return given

    @model_validator(mode="after")
    def _login_is_encrypted(self) -> Self:
        if (self.username or self.token_command) and self.security == "none":
            raise ValueError('A login needs security = "starttls" or "tls".')
        return self

    @property
    def server(self) -> tuple[str, int]:
        return self.host, self.port or _PORTS[self.security]
