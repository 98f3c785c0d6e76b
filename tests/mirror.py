"""A loopback server that stands in for the address of a published measurement."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests += 1
        self.send_response(server.status)
        self.send_header("Content-Length", server.promised or len(server.contents))
        self.end_headers()
        self.wfile.write(server.contents)

    def log_message(self, *_):
        pass


@contextmanager
def mirror(contents):
    """A server with a `url`, which counts its `requests`. Its `contents`, `status` and `promised` length may be set."""
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.contents, server.status, server.promised, server.requests = contents, 200, None, 0
        server.url = f"http://127.0.0.1:{server.server_port}/made_up.bin"
        server.handle_error = lambda *_: None  # a client may hang up
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
