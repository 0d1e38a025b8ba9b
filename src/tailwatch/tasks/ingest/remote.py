"""What all downloads share: retries, and keeping secrets out of names and messages."""

import logging
import os
import re
import time
from collections.abc import Callable
from typing import TypeVar
from urllib.parse import quote, unquote

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import Source

log = logging.getLogger(__name__)
Result = TypeVar("Result")

FIRST_WAIT = 1.0  # seconds; doubled for each retry
LONGEST_WAIT = 120.0  # a night's report is worth more than a source that asks for longer
_SECRET_VALUE = re.compile(
    r"([?&;](?:[\w.-]*(?:key|token|secret|password|passwd|signature|credential)|pass|pwd|sig|auth"
    r"|crumb|app_?id)=)([^&#]+)",
    re.I,
)
LOGIN = re.compile(r"(?<=://)[^/?#]*@")


class Down(Exception):
    """A failure that may pass."""

    def __init__(self, reason: str, wait: float | None = None, retry: bool = True) -> None:
        super().__init__(reason)
        self.wait, self.retry = wait, retry


class Absent(InputError):
    """The source answers, but has nothing under this name."""


def public_name(url: str) -> str:
    def hide(match: re.Match[str]) -> str:
        return match[0] if match[2] in ("{token}", "{asset}") else f"{match[1]}***"

    return _SECRET_VALUE.sub(hide, LOGIN.sub("", url))


def without_secrets(text: str, source: Source) -> str:
    """For text that a server had a hand in: it may echo what it was sent."""
    secrets = [match[2] for match in _SECRET_VALUE.finditer(source.path) if "{" not in match[2]]
    secrets += [login[:-1].split(":")[-1] for login in LOGIN.findall(source.path)]
    secrets.append(os.environ.get(source.token_env or "", "").strip())
    for secret in filter(None, secrets):
        for form in (secret, quote(secret, safe=""), unquote(secret)):
            # Messages cut long cells short, so a secret's start must go too.
            rest = "".join(f"{re.escape(char)}?" for char in form[6:])
            text = re.sub(re.escape(form[:6]) + rest, "***", text) if len(form) > 3 else text
    return text


def with_retries(attempt: Callable[[], Result], name: str, retries: int) -> Result:
    for tried in range(retries):
        try:
            return attempt()
        except Down as down:
            if not down.retry:
                raise
            wait = min(FIRST_WAIT * 2**tried, LONGEST_WAIT) if down.wait is None else down.wait
            if wait > LONGEST_WAIT:
                raise Down(f"{down}, and it asks for a wait of {wait:,.0f} s") from None
            log.info("%s: %s; trying again in %.0f s", name, down, wait)
            time.sleep(wait)
    return attempt()
