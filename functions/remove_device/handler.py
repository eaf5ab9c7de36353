from bellpull.http.endpoints import Request, endpoint


@endpoint(status=204)
def handler(request: Request) -> None:
    """Stop pushing to one of the caller's devices. This succeeds even if it is already removed."""
    request.inbox.change_devices(without=request.path("id"))
