import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pypdfium2

from tests.desks import quick_desk


def test_a_source_that_is_down_gives_a_report_marked_stale_until_it_is_back(tmp_path):
    class Vendor(SimpleHTTPRequestHandler):
        is_down = True

        def do_GET(self):
            self.send_error(503) if Vendor.is_down else super().do_GET()

    desk = quick_desk(tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Vendor, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        source = f'{{ path = "http://127.0.0.1:{server.server_port}/prices.csv", retries = 0 }}'
        settings = tmp_path / "tailwatch.toml"
        settings.write_text(settings.read_text().replace('"prices*.csv"', source))
        first = desk.try_run()
        assert (first.status, "no prices are stored yet" in first.err) == (1, True)
        marked = []
        for Vendor.is_down in (False, True, False):
            desk.run()
            page = pypdfium2.PdfDocument(tmp_path / "out" / "2020-04-06" / "equal.pdf")[0]
            marked.append("STALE DATA" in page.get_textpage().get_text_range())
        server.shutdown()
    assert marked == [False, True, False]
