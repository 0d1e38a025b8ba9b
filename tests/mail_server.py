"""A real SMTP server on loopback, with STARTTLS and a login."""

import socket
import ssl
from contextlib import contextmanager
from dataclasses import dataclass, field
from email import message_from_bytes, policy

import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

PASSWORD = "correct-horse-7"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@dataclass
class MailServer:
    port: int = field(default_factory=free_port)
    authority: trustme.CA = field(default_factory=trustme.CA)
    refusals: dict = field(default_factory=dict)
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
    def running(self, security="starttls"):
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        self.authority.issue_cert("127.0.0.1").configure_cert(context)
        options = {
            "starttls": {"tls_context": context, "require_starttls": True, "auth_required": True},
            "tls": {"ssl_context": context, "auth_require_tls": False},
            "none": {},
        }[security]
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
        return AuthResult(success=is_right, handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        message = message_from_bytes(envelope.content, policy=policy.default)
        self.received.append((envelope.rcpt_tos, message))
        return "250 OK"
