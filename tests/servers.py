"""A small HTTP server on loopback, for tests that need one of their own."""

import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@contextmanager
def serving(answer):
    """`answer(request)` gives (status, body) and perhaps headers, or None if it has answered by itself.

    The server has its address in `url`, and the paths that were asked for in `paths`.
    """

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.paths.append(self.path)
            with suppress(OSError):
                if (given := answer(self)) is not None:
                    status, body, *headers = given
                    self.send_response(status)
                    for header in (*headers, ("Content-Length", len(body))):
                        self.send_header(*header)
                    self.end_headers()
                    self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.paths = f"http://127.0.0.1:{server.server_port}", []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
