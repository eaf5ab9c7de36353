from bellpull.channels.email import unsubscribing
from bellpull.http import pages
from bellpull.http.responses import Response


@pages.link_endpoint
def handler(token: str) -> Response:
    """Show the unsubscribe form. This changes nothing, because email scanners open every link."""
    return pages.question(unsubscribing.verify(token))
