"""A customer's web site: another origin than the API's, with the strictest policy that can work."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

POLICY = (
    "default-src 'none'; script-src {api_url}/bellpull.js; "
    "connect-src 'self' {api_url} ws://127.0.0.1:* ws://localhost:*; "
    "require-trusted-types-for 'script'; trusted-types 'none'"
)

PAGE = """<!doctype html>
<html {html_attributes}>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>Host</title>
<script type="module" src="{api_url}/bellpull.js"></script>
<main><h1>Host</h1>{markup}<a href="/elsewhere">Elsewhere</a></main>
</html>"""


@dataclass
class HostSite:
    api_url: str
    make_token: Callable[[], str]
    url: str = ""
    markup: str = ""
    html_attributes: str = ""
    policy: str = POLICY
    files: dict[str, tuple[str, str]] = field(default_factory=dict)
    """Content types and texts, by their paths."""
    tokens_issued: list[str] = field(default_factory=list)

    def answer(self, path: str) -> tuple[str, str]:
        """Give a token at /token, and the same page wherever there is no file."""
        if path in self.files:
            return self.files[path]
        if path == "/token":
            token = self.make_token()
            self.tokens_issued.append(token)
            return "application/json", json.dumps({"token": token})
        return "text/html", PAGE.format(**vars(self))


@contextmanager
def serve(site: HostSite) -> Iterator[HostSite]:
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            content_type, text = site.answer(self.path)
            self.send_response(200)
            self.send_header("Content-Type", content_type)
            self.send_header("Content-Security-Policy", site.policy.format(api_url=site.api_url))
            self.end_headers()
            self.wfile.write(text.encode())

        def log_message(self, *_: object) -> None:
            """Keep the access log out of a failing test's output."""

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        site.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield site
        finally:
            server.shutdown()
