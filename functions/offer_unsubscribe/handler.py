from bellpull.channels import unsubscribing
from bellpull.http import pages
from bellpull.http.responses import Response


@pages.link_endpoint
def handler(token: str) -> Response:
    """Ask whether to stop broadcast mail. Nothing changes, since mail scanners open every link."""
    unsubscribing.verify(token)
    return pages.question()
