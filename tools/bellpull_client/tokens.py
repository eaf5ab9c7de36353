"""Tokens signed with the stack's own secret. Apart from the client, because they need PyJWT."""

import time
from collections.abc import Sequence

import jwt

from bellpull_client.encoding import id_text
from bellpull_client.errors import translating_aws_errors
from bellpull_client.shapes import Id
from bellpull_client.stack import Stack


def sign_token(
    stack: Stack,
    user_id: Id,
    *,
    org_id: Id | None = None,
    role: str | Sequence[str] | None = None,
    ttl_seconds: int = 3600,
    **claims: object,
) -> str:
    """A token with which a browser acts as this user.

    Of the other claims, Bellpull reads `name`, `email` and `enrol`.
    """
    user = id_text(user_id, "user_id")
    org = None if org_id in (None, "") else id_text(org_id, "org_id")
    # Read every time, so that a token signed after a rotation has the new secret.
    with translating_aws_errors():
        secret = stack.client("secretsmanager").get_secret_value(
            SecretId=stack.output("TokenSecretArn")
        )
    now = int(time.time())
    payload = {
        "sub": user,
        "iat": now,
        "exp": now + ttl_seconds,
        stack.parameters.get("OrgClaim", "org_id"): org_id if type(org_id) is int else org,
        stack.parameters.get("RoleClaim", "role"): role,
        **claims,
    }
    given = {name: value for name, value in payload.items() if value is not None}
    return jwt.encode(given, secret["SecretString"], algorithm="HS256")
