import gzip
import logging
import ssl
import threading
import time
import tracemalloc
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import trustme

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import Source
from tailwatch.tasks.ingest import limits, remote
from tailwatch.tasks.ingest.readings import Outage
from tailwatch.tasks.ingest.sources import deliveries
from tests.desks import quick_desk

GOOD = (200, {}, b"date,close\n2020-01-13,1.5\n")
SECRET = "s3cr3t+t0ken"


class Vendor(BaseHTTPRequestHandler):
    """Gives the server's answers in turn, and the last for ever."""

    def do_GET(self):
        self.server.seen.append((self.path, self.headers))
        answers = self.server.answers
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        if answer == "hang":
            self.server.done.wait(5)
            return
        status, headers, body = answer
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("VENDOR_TOKEN", SECRET)
    monkeypatch.setattr(remote, "FIRST_WAIT", 0.001)
    servers = []

    def serve(*answers, tls=None):
        server = ThreadingHTTPServer(("127.0.0.1", 0), Vendor)
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.answers, server.seen, server.done = list(answers), [], threading.Event()
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        return server

    yield serve
    for server in servers:
        server.done.set()
        server.shutdown()
        server.server_close()


@pytest.fixture
def fetch(tmp_path):
    def fetch(url, known=None, fallback=(), **options):
        return list(deliveries(tmp_path, Source(path=url, **options), known or {}, fallback))

    return fetch


def test_a_download_for_each_asset_and_none_delivered_twice(serve, fetch):
    server = serve(GOOD)
    url = server.url + "/{asset}.csv"
    found = fetch(url, fallback=["^GDAXI", "A/B"])
    assert [path for path, _ in server.seen] == ["/%5EGDAXI.csv", "/A%2FB.csv"]
    assert [each.reading.rows["asset"][0] for each in found] == ["^GDAXI", "A/B"]
    assert not fetch(url, {each.source: each.digest for each in found}, assets=["A/B"])
    with pytest.raises(InputError, match="list of assets"):
        fetch(url)


@pytest.mark.parametrize(
    ("setting", "header", "value"),
    [
        (None, "Authorization", f"Bearer {SECRET}"),
        ("X-API-Key", "X-API-Key", SECRET),
        ("Authorization: Token", "Authorization", f"Token {SECRET}"),
    ],
)
def test_the_token_goes_to_its_own_host_only(serve, fetch, setting, header, value):
    mirror = serve(GOOD)
    server = serve((302, {"Location": f"{mirror.url}/a.csv"}, b""))
    assert fetch(f"{server.url}/a.csv", token_env="VENDOR_TOKEN", token_header=setting)[0].reading
    assert (server.seen[0][1][header], mirror.seen[0][1][header]) == (value, None)


@pytest.mark.parametrize(
    "answer", [GOOD, (500, {}, b""), (401, {}, b""), (200, {}, f"Bad key {SECRET}".encode())]
)
def test_no_secret_in_a_name_a_message_or_a_log(serve, fetch, caplog, answer):
    server = serve(answer)
    url = server.url.replace("//", "//me:hunter22@") + "/a.csv?k={token}&api_key=literal1"
    with caplog.at_level(logging.DEBUG):
        try:
            said = repr(fetch(url, token_env="VENDOR_TOKEN"))
        except InputError as error:
            said = str(error)
    assert server.seen[0][0] == "/a.csv?k=s3cr3t%2Bt0ken&api_key=literal1"
    assert not any(each in said + caplog.text for each in ("s3cr3t", "hunter22", "literal1"))


def test_a_missing_token_is_an_input_error(serve, fetch):
    with pytest.raises(InputError, match="token_env"):
        fetch(serve(GOOD).url, token_env="NO_SUCH_TOKEN")


def test_retries_honour_retry_after(serve, fetch, monkeypatch):
    waits = []
    monkeypatch.setattr(remote.time, "sleep", waits.append)
    later = formatdate(time.time() + 60, usegmt=True)
    server = serve((429, {"Retry-After": "7"}, b""), (503, {"Retry-After": later}, b""), GOOD)
    assert fetch(f"{server.url}/a.csv")[0].reading
    assert waits == [7, pytest.approx(55, abs=6)]


@pytest.mark.parametrize(
    ("answer", "reason", "requests"),
    [
        ((503, {}, b""), "HTTP 503", 2),
        ((429, {"Retry-After": "3600"}, b""), "wait of 3,600 s", 1),
        ((200, {"Content-Length": 999}, GOOD[2]), "connection failed", 2),
        ("hang", "no answer within", 2),
    ],
)
def test_a_source_that_is_down_is_an_outage(serve, fetch, answer, reason, requests):
    server = serve(answer)
    (outage,) = fetch(server.url, retries=1, timeout=0.3 if answer == "hang" else 10)
    assert reason in outage.reason
    assert len(server.seen) == requests


def test_a_dead_host_is_not_tried_for_every_asset(serve, fetch):
    server = serve((500, {}, b""))
    found = fetch(server.url + "/{asset}", assets=list("ABCDEFGH"), retries=0)
    assert [type(each) for each in found] == [Outage] * 8
    assert len(server.seen) == 3


@pytest.mark.parametrize(
    "answer", [(404, {}, b""), (200, {}, b"<html>Soon"), (200, {}, b"No data")]
)
def test_no_table_is_an_error_at_first_and_an_outage_later(serve, fetch, answer):
    url = serve(answer).url
    with pytest.raises(InputError):
        fetch(url)
    assert isinstance(fetch(url, {url: "digest"})[0], Outage)


def test_a_download_beyond_the_limit_is_refused(serve, fetch, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(InputError, match="limit"):
        fetch(serve(GOOD).url)


def test_advice_on_a_rates_url_shows_no_secret(serve, tmp_path):
    url = serve((200, {}, b"date,USD,GBP\n2020-01-13,1.1,0.8\n")).url.replace(
        "//", "//me:hunter22@"
    )
    outcome = quick_desk(tmp_path, data=f'rates = "{url}/fx.csv?apikey=opensesame"').try_run()
    said = outcome.err + (tmp_path / ".tailwatch" / "last-run.json").read_text()
    assert 'per = "EUR"' in outcome.err
    assert "hunter22" not in said
    assert "opensesame" not in said


def test_a_compressed_answer_is_unpacked_only_up_to_the_limit(serve, fetch, monkeypatch):
    packed = {"Content-Encoding": "gzip"}
    assert len(fetch(serve((200, packed, gzip.compress(GOOD[2]))).url)[0].reading.rows) == 1
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    server = serve((200, packed, gzip.compress(bytes(50_000_000))))
    tracemalloc.start()
    with pytest.raises(InputError, match="larger than the limit"):
        fetch(server.url)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 5_000_000
    assert server.seen[0][1]["Accept-Encoding"] == "gzip"


def test_an_authority_in_the_systems_store_is_trusted(serve, fetch, monkeypatch):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    url = serve(GOOD, tls=tls).url
    assert "SSL_CERT_FILE" in fetch(url)[0].reason
    monkeypatch.setattr(
        ssl.SSLContext, "set_default_verify_paths", lambda each: authority.configure_trust(each)
    )
    assert len(fetch(url)[0].reading.rows) == 1
