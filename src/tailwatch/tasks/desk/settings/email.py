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
    port: int | None = Field(default=None, ge=1, le=65535)
    security: Literal["starttls", "tls", "none"] = "starttls"
    sender: Address
    to: Many[Address] = ()
    alerts_to: Many[Address] = ()
    username: str | None = None
    password_env: str = Field(default="TAILWATCH_SMTP_PASSWORD", pattern=r"^[A-Za-z_]\w*$")
    token_command: Annotated[Many[str], BeforeValidator(_words)] = ()
    ca_file: str | None = None
    timeout: float = Field(default=30.0, gt=0, le=600)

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
