"""Serving a file that ships with its function."""

import gzip
from functools import cache
from hashlib import sha256
from pathlib import Path

from bellpull.http.responses import Event, Response, respond


def serve_file(event: Event, path: Path, content_type: str) -> Response:
    """Respond with a file, gzipped if the client accepts that, or with 304 if its ETag matches."""
    text, gzipped, etag = _load(path)
    request_headers = event.get("headers") or {}
    headers = {
        "cache-control": "public, max-age=3600, stale-while-revalidate=86400",
        "etag": f"W/{etag}",
        "vary": "accept-encoding",
    }
    if etag in request_headers.get("if-none-match", ""):
        return respond(304, "", content_type, headers)
    if "gzip" in request_headers.get("accept-encoding", ""):
        return respond(200, gzipped, content_type, headers | {"content-encoding": "gzip"})
    return respond(200, text, content_type, headers)


@cache
def _load(path: Path) -> tuple[str, bytes, str]:
    content = path.read_bytes()
    return (
        content.decode(),
        gzip.compress(content, mtime=0),
        f'"{sha256(content).hexdigest()[:32]}"',
    )
