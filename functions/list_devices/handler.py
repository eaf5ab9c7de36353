from bellpull.channels.push import devices, vapid
from bellpull.http.endpoints import Request, endpoint


@endpoint
def handler(request: Request) -> devices.Devices:
    """List the caller's devices, and get the public key that a browser needs to subscribe."""
    return {"public_key": vapid.public_key(), "devices": devices.listing(request.owner)}
