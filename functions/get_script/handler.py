from pathlib import Path

from bellpull.http.files import serve_file
from bellpull.http.responses import Event, Response, public_endpoint

_SCRIPT = "text/javascript; charset=utf-8"
_FILES = {
    "GET /bellpull.js": ("bellpull.js", _SCRIPT),
    "GET /bellpull-away.js": ("bellpull-away.js", _SCRIPT),
    "GET /bellpull-worker.js": ("bellpull-worker.js", _SCRIPT),
    "GET /bellpull.d.ts": ("bellpull.d.ts", "text/plain; charset=utf-8"),
}


@public_endpoint
def handler(event: Event) -> Response:
    """Get one of the scripts for browsers, or the TypeScript declarations."""
    name, content_type = _FILES[event["routeKey"]]
    return serve_file(event, Path(__file__).with_name(name), content_type)
