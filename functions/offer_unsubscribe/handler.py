from bellpull.channels.email import unsubscribing
from bellpull.http import pages
from bellpull.http.responses import Response


@pages.link_endpoint
def handler(token: str) -> Response:
    """Ask whether to stop a kind of mail. Nothing changes, since mail scanners open every link."""
    return pages.question(unsubscribing.verify(token))
