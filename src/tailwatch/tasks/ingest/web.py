"""Downloads over HTTP. No secret leaves here in a name, a message or a log."""

import base64
import logging
import os
import re
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from urllib.parse import quote, unquote

import httpx

from tailwatch import __version__
from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import Source
from tailwatch.tasks.ingest import limits
from tailwatch.tasks.ingest.readings import Download
from tailwatch.tasks.ingest.remote import (
    LOGIN,
    Absent,
    Down,
    public_name,
    with_retries,
)


@contextmanager
def open_client(source: Source) -> Iterator[httpx.Client]:
    def silence(_: logging.LogRecord) -> bool:
        return False

    # httpx logs each URL in full.
    logging.getLogger("httpx").addFilter(silence)
    try:
        headers = {"User-Agent": f"tailwatch/{__version__}", "Accept-Encoding": "gzip"}
        trusted = httpx.create_ssl_context()
        trusted.load_default_certs()  # httpx alone does not know a company's own authority
        with httpx.Client(timeout=source.timeout, headers=headers, verify=trusted) as client:
            yield client
    finally:
        logging.getLogger("httpx").removeFilter(silence)


def download(client: httpx.Client, url: str, source: Source, key: str) -> Download:
    name, headers = public_name(url), {}
    if source.token_env:
        token = os.environ.get(source.token_env, "").strip()
        if not token or not (token.isascii() and token.isprintable()):
            raise InputError(
                f"{key}: {name} needs a token, on one line, in the environment variable that "
                "token_env names. It is not set to one."
            )
        if source.token_header or "{token}" not in url:
            header, _, scheme = (source.token_header or "Authorization: Bearer").partition(":")
            headers[header] = f"{scheme.replace('{token}', '').strip()} {token}".strip()
        url = url.replace("{token}", quote(token, safe=""))
    if login := LOGIN.search(url):
        pair = unquote(login[0][:-1] if ":" in login[0] else f"{login[0][:-1]}:")
        headers.setdefault("Authorization", f"Basic {base64.b64encode(pair.encode()).decode()}")
        url = LOGIN.sub("", url, count=1)

    def attempt() -> bytes:
        # The library's own messages may quote the URL, so only the kind of error is passed on.
        try:
            return _follow(client, httpx.URL(url), headers, f"{key}: {name}", source.timeout)
        except (httpx.InvalidURL, httpx.UnsupportedProtocol):
            raise InputError(f"{key}: {name} is not a valid URL.") from None
        except httpx.TimeoutException:
            raise Down(f"no answer within {source.timeout:g} s") from None
        except httpx.HTTPError as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                advice = "Add a private authority to the system's, or name it in SSL_CERT_FILE"
                raise Down(f"its certificate cannot be verified. {advice}", retry=False) from None
            raise Down(f"the connection failed ({type(error).__name__})") from None

    return Download(with_retries(attempt, name, source.retries))


def _follow(
    client: httpx.Client, url: httpx.URL, headers: dict[str, str], name: str, timeout: float
) -> bytes:
    """Redirects are followed here, since httpx would hand a vendor's own header to any host."""
    home = url.scheme, url.host, url.port
    for _ in range(10):
        at_home = (url.scheme, url.host, url.port) == home
        with client.stream("GET", url, headers=headers if at_home else None) as response:
            if response.next_request is None:
                _check_status(response, name)
                return _content(response, name, 10 * timeout)
            if url.scheme == "https" and response.next_request.url.scheme != "https":
                raise InputError(f"{name} redirects to an address that is not encrypted.")
            url = response.next_request.url
    raise Down("it redirects without end")


def _check_status(response: httpx.Response, name: str) -> None:
    code = response.status_code
    status = f"HTTP {code} {httpx.codes.get_reason_phrase(code)}".strip()
    if code >= 500 or code in (408, 425, 429):
        raise Down(status, _retry_after(response.headers.get("Retry-After", "")))
    if code in (401, 403):
        raise InputError(f"{name} refuses access ({status}). Check the token and token_header.")
    if code in (204, 404, 410):
        raise Absent(f"{name} has nothing ({status}). Check the URL and the asset's name.")
    if code != 200:
        raise InputError(f"{name} answers {status}. Check the URL.")


def _retry_after(header: str) -> float | None:
    """Seconds or a date (RFC 9110, 10.2.3)."""
    if re.fullmatch(r"\d+(\.\d+)?", header.strip()):
        return float(header)
    try:
        moment = parsedate_to_datetime(header)
    except ValueError:
        return None
    moment = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return max((moment - datetime.now(UTC)).total_seconds(), 0.0)


def _content(response: httpx.Response, name: str, patience: float) -> bytes:
    length = response.headers.get("Content-Length", "")
    limits.check_file(name, int(length) if length.isdecimal() else 0)
    deadline, content = time.monotonic() + patience, bytearray()
    for chunk in response.iter_raw():
        content += chunk
        limits.check_file(name, len(content))
        if time.monotonic() > deadline:
            raise Down(f"the download took more than {patience:g} s")
    encoding = response.headers.get("Content-Encoding", "").lower()
    if re.search(r"\b(br|zstd)\b", encoding):
        raise InputError(f"{name} answers in a compression that was not asked for. Only gzip is.")
    return (
        _inflated(bytes(content), name) if re.search("gzip|deflate", encoding) else bytes(content)
    )


def _inflated(packed: bytes, name: str) -> bytes:
    """Not left to httpx, which unpacks each chunk whole, however large it grows."""
    content = bytearray()
    while packed:
        stream = zlib.decompressobj(zlib.MAX_WBITS | 32)  # with a gzip or a zlib header
        with suppress(zlib.error):
            content += stream.decompress(packed, limits.FILE_BYTES + 1 - len(content))
        limits.check_file(name, len(content))
        if not stream.eof:
            raise Down("its compressed answer is damaged")
        packed = stream.unused_data
    return bytes(content)
