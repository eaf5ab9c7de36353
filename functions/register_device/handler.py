from bellpull.channels.push import devices
from bellpull.http.endpoints import Request, endpoint


@endpoint(status=201, rate_limit="device")
def handler(request: Request, body: devices.PushSubscription) -> devices.Registered:
    """Have the caller's notifications pushed to a browser."""
    return devices.register(request.owner, body)
