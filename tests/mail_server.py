"""A real SMTP server on loopback, with STARTTLS and a login."""

import socket
import ssl
from base64 import b64decode
from contextlib import contextmanager
from dataclasses import dataclass, field
from email import message_from_bytes, policy

import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

PASSWORD, TOKEN = "correct-horse-7", "ya29.made-up-token"
NO_LOGIN = "534 5.7.9 Application-specific password required"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@dataclass
class MailServer:
    port: int = field(default_factory=free_port)
    authority: trustme.CA = field(default_factory=trustme.CA)
    refusals: dict = field(default_factory=dict)  # by recipient, or at "MAIL" or "DATA"
    n_refused: int = 0
    received: list = field(default_factory=list)  # (recipients, message)

    def settings(self, folder, to='["cro@example.com"]', security="starttls"):
        self.authority.cert_pem.write_to_path(folder / "ca.pem")
        return f"""[email]
host = "127.0.0.1"
port = {self.port}
security = "{security}"
sender = "Risk desk <risk@example.com>"
to = {to}
ca_file = "ca.pem"
"""

    @property
    def subjects(self):
        return [message["Subject"] for _, message in self.received]

    @contextmanager
    def running(self, security="starttls", **more):
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        self.authority.issue_cert("127.0.0.1").configure_cert(context)
        options = {
            "starttls": {"tls_context": context, "require_starttls": True, "auth_required": True},
            "tls": {"ssl_context": context, "auth_require_tls": False},
            "none": {},
        }[security] | more
        controller = Controller(
            self, "127.0.0.1", self.port, authenticator=self._log_in, ready_timeout=30, **options
        )
        controller.start()
        try:
            yield self
        finally:
            controller.stop()

    def _log_in(self, server, session, envelope, mechanism, given):
        is_right = (given.login, given.password) == (b"risk@example.com", PASSWORD.encode())
        return AuthResult(success=is_right, handled=False, message=None if is_right else NO_LOGIN)

    async def auth_XOAUTH2(self, server, words):
        if b64decode(words[1]) == f"user=risk@example.com\1auth=Bearer {TOKEN}\1\1".encode():
            return AuthResult(success=True)
        await server.challenge_auth('{"status":"401"}')
        return AuthResult(success=False, handled=False, message="535 5.7.8 The token has expired")

    def _refusal(self, at):
        self.n_refused += at in self.refusals
        return self.refusals.get(at)

    async def handle_MAIL(self, server, session, envelope, address, options):
        if refusal := self._refusal("MAIL"):
            return refusal
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if refusal := self._refusal(address):
            return refusal
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if refusal := self._refusal("DATA"):
            return refusal
        message = message_from_bytes(envelope.content, policy=policy.default)
        self.received.append((envelope.rcpt_tos, message))
        return "250 OK"
