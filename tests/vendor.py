"""A real HTTP server on loopback, which serves a folder unless it is told to refuse."""

import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer


class _Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        self.server.seen.append(self.path)
        if status := self.server.refuse(self.path):
            self.send_response(status)
            self.send_header("Retry-After", "0")
            self.send_header("Content-Length", "0")
            self.end_headers()
        else:
            super().do_GET()

    do_POST = do_GET

    def log_message(self, *_):
        pass


@contextmanager
def vendor(folder, refuse=lambda path: None):
    """`refuse` gives the status with which a request is turned down, if it is."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Handler, directory=folder)) as server:
        server.url, server.refuse = f"http://127.0.0.1:{server.server_port}", refuse
        server.seen = []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
