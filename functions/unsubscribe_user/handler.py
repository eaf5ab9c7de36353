from bellpull.channels.email import unsubscribing
from bellpull.http import pages
from bellpull.http.responses import Response


@pages.link_endpoint
def handler(token: str) -> Response:
    """Unsubscribe from one kind of email, in one click (RFC 8058)."""
    return pages.confirmation(unsubscribing.unsubscribe(token))
