"""The real client, on a stack that is in memory. So it encodes, batches and raises as ever."""

import json
import secrets
from collections.abc import Mapping, Sequence
from datetime import timedelta
from io import StringIO
from typing import Any, cast

from bellpull.model.errors import BellpullError as Refusal
from bellpull.model.inbox.state import DEFAULT_ORG
from bellpull_client.client import Bellpull
from bellpull_client.encoding import id_text
from bellpull_client.errors import StackError
from bellpull_client.shapes import Id, Notification, Send
from bellpull_client.stack import Stack
from bellpull_client.testing.service import Service


class FakeBellpull(Bellpull):
    """Stands in for `Bellpull`, and `AsyncBellpull(fake)` for the other. Make one for each test."""

    def __init__(self, *, retention_days: int = 90, link_schemes: Sequence[str] = ()) -> None:
        """The options are the stack's parameters `RetentionDays` and `LinkSchemes`."""
        schemes = link_schemes.split(",") if isinstance(link_schemes, str) else link_schemes
        self._service = Service(retention_days, [it.strip() for it in schemes])
        super().__init__(_StackInMemory(self._service))

    @property
    def sent(self) -> list[Notification]:
        """Every notification as it arrived, the oldest first, whatever has become of it since."""
        with self._service.at_present():
            return cast("list[Notification]", _as_json(self._service.arrived))

    def sent_to(self, user_id: Id, *, org_id: Id | None = None) -> list[Notification]:
        """One user's part of `sent`. For what their inbox holds now, use `list_notifications`."""
        owner = id_text(user_id, "user_id"), id_text(org_id or DEFAULT_ORG, "org_id")
        return [it for it in self.sent if (it["user_id"], it["org_id"]) == owner]

    @property
    def sends(self) -> list[Send]:
        """Every send as it stands, the oldest first, even one that reaches nobody."""
        with self._service.at_present():
            return self._service.sends.reports()

    def advance(self, time: timedelta) -> None:
        """Let time pass: scheduled sends go out, and notifications and idempotency keys expire."""
        if time < timedelta():
            raise ValueError(f"Time only goes forwards, and this is {-time} back.")
        with self._service.at_present():
            self._service.ahead += time // timedelta(milliseconds=1)


class _StackInMemory(Stack):
    """It is its own boto3 client, with the two calls that the client and `sign_token` make."""

    def __init__(self, service: Service) -> None:
        outputs = {f"{name}FunctionName": name for name in service.functions}
        super().__init__("fake", outputs=outputs | {"TokenSecretArn": "secret"})
        self._service = service
        self._secret = secrets.token_hex(32)

    @property
    def parameters(self) -> Mapping[str, str]:
        return {}

    def client(self, service: str) -> Any:
        if service not in ("lambda", "secretsmanager"):
            raise StackError(f"FakeBellpull has no {service}. Use the local stack for that.")
        return self

    def invoke(self, **request: Any) -> dict[str, object]:
        function = self._service.functions[request["FunctionName"]]
        try:
            with self._service.at_present():
                return {"Payload": StringIO(json.dumps(function(json.loads(request["Payload"]))))}
        except Refusal as error:
            failure = {"errorType": type(error).__name__, "errorMessage": str(error)}
            return {"Payload": StringIO(json.dumps(failure)), "FunctionError": "Unhandled"}

    def get_secret_value(self, **_: object) -> dict[str, str]:
        return {"SecretString": self._secret}


def _as_json(value: object) -> object:
    """A copy, so that a test which changes it changes nothing here."""
    return json.loads(json.dumps(value))
