from bellpull.channels.email import unsubscribing
from bellpull.http import pages
from bellpull.http.responses import Response


@pages.link_endpoint
def handler(token: str) -> Response:
    """Stop a kind of mail, in one click (RFC 8058)."""
    return pages.confirmation(unsubscribing.unsubscribe(token))
