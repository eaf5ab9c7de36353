from bellpull.channels import unsubscribing
from bellpull.http import pages
from bellpull.http.responses import Response


@pages.link_endpoint
def handler(token: str) -> Response:
    """Stop broadcast mail, in one click (RFC 8058)."""
    unsubscribing.unsubscribe(token)
    return pages.confirmation()
