"""The doctor's throwaway user: their requests to the API, and the last traces of them."""

import json
import secrets
from contextlib import suppress
from functools import cached_property
from typing import Any
from urllib.error import HTTPError

from bellpull.model.inbox.state import Owner
from bellpull.table import keys
from bellpull_cli import api
from bellpull_client import Bellpull, BellpullError, Notification, StackError
from bellpull_client.tokens import sign_token

LIFETIME_SECONDS = 3600  # so that what an interrupted run leaves goes by itself


class Refused(BellpullError):
    """An answer of the HTTP API that is no success."""

    def __init__(self, error: HTTPError, request: str) -> None:
        said = error.read(500).decode(errors="replace")
        with suppress(ValueError, LookupError, TypeError):
            body = json.loads(said)
            said = f"{body['error']['message']} The request's id is {body['request_id']}."
        super().__init__(f"{request} answered {error.code}: {said}")
        self.status = error.code


class Visitor:
    def __init__(self, bellpull: Bellpull) -> None:
        self._bellpull = bellpull
        self._stack = bellpull.stack
        self.owner = Owner(f"bellpull-doctor-{secrets.token_hex(6)}", "doctor")
        self._key_id: str | None = None

    def notify(self, title: str) -> Notification:
        org_id, user_id = self.owner
        sent = self._bellpull.notify(user_id, title, org_id=org_id, expires_in=LIFETIME_SECONDS)
        return sent["notification"]

    def request(self, method: str, path: str = "", body: object = None) -> Any:
        url = self._stack.output("ApiUrl").rstrip("/") + api.INBOX + path
        try:
            return api.fetch(url, method, credential=self._credential, body=body)
        except HTTPError as error:
            raise Refused(error, f"{method} {api.INBOX}{path}") from error

    def delete_traces(self) -> None:
        """Delete from the table what a removal keeps under a hash, and what a broken one left."""
        org_id, user_id = self.owner
        dynamodb, table = self._stack.client("dynamodb"), self._stack.output("TableName")
        directory = keys.members(org_id, "user", keys.user_slot(user_id)).pk
        for partition in (keys.inbox(self.owner), keys.sockets(self.owner), directory):
            for item in dynamodb.query(
                TableName=table,
                KeyConditionExpression="pk = :pk",
                ExpressionAttributeValues={":pk": {"S": partition}},
                ConsistentRead=True,
            )["Items"]:
                dynamodb.delete_item(TableName=table, Key={"pk": item["pk"], "sk": item["sk"]})

    def revoke_key(self) -> None:
        if self._key_id:
            self._bellpull.revoke_key(self._key_id)

    @cached_property
    def _credential(self) -> str:
        """A token, or an API key where the stack's secret is switched off or may not be read."""
        org_id, user_id = self.owner
        if self._stack.parameters["SharedSecret"] == "enabled":
            with suppress(StackError):
                return sign_token(self._stack, user_id, org_id=org_id, enrol=False)
        issued = self._bellpull.issue_key(user_id, org_id=org_id, name="bellpull doctor")
        self._key_id = issued["key_id"]
        return issued["key"]
