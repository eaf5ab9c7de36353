from bellpull.channels.push import devices
from bellpull.http.endpoints import Request, endpoint


@endpoint(status=201, rate_limit="device")
def handler(request: Request, body: devices.PushSubscription) -> devices.Registered:
    """Register a browser to receive the caller's notifications by web push."""
    return devices.register(request.owner, body)
