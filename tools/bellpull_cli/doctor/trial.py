"""One user's way through the stack, from the first notification to their erasure."""

import json
import time
from collections.abc import Callable, Generator
from contextlib import suppress
from datetime import datetime, timedelta
from http.client import HTTPException
from importlib.metadata import version
from typing import Any, NamedTuple

from websockets import WebSocketException

from bellpull.inbox.follow_up import wake_job
from bellpull.model import ids
from bellpull.table import keys
from bellpull_cli import api
from bellpull_cli.doctor import findings
from bellpull_cli.doctor.findings import Finding, Outcome, failed, passed, unchecked, warned
from bellpull_cli.doctor.resources import Resources
from bellpull_cli.doctor.visitor import Refused, Visitor
from bellpull_cli.output import say
from bellpull_client import Bellpull, BellpullError, Notification, Stack
from bellpull_client.errors import translating_aws_errors
from bellpull_client.invoking import invoke

_SHORT_SNOOZE = timedelta(seconds=5)
_LONG_SNOOZE = timedelta(minutes=30)  # beyond SQS's longest delay
_POLL_SECONDS = 0.5
_INVOKE = "lambda:InvokeFunction on the stack's functions"
_UNSCHEDULE = "cloudformation:ListStackResources and scheduler:DeleteSchedule"


class Wrong(BellpullError):
    """The stack did not do what it should have."""


class _Step(NamedTuple):
    name: str
    run: Callable[[], Finding]
    advice: str
    """For when it fails."""
    needs: tuple[str, ...] = ()
    actions: str = _INVOKE


def _logs(functions: str, *, in_background: bool = False) -> str:
    advice = f"Read the log of {functions}."
    return f"See the line on event sources. {advice}" if in_background else advice


class Trial:
    _sent: Notification

    def __init__(self, stack: Stack, resources: Resources, *, patience: int) -> None:
        """`patience` is how many seconds each piece of background work is given."""
        self._stack = stack
        self._resources = resources
        self._patience = patience
        self._bellpull = Bellpull(stack)
        self.visitor = Visitor(self._bellpull)
        self._org_id, self._user_id = self.visitor.owner
        self._removal = f"bellpull members remove {self._user_id} --org {self._org_id}"
        self._outcomes: dict[str, Outcome] = {}

    def run(self) -> Generator[tuple[str, Finding]]:
        """Take the steps that can be taken. However it ends, it cleans up."""
        user = ("api", "create")
        sockets = _logs("issue_ticket, connect_socket and subscribe_socket")
        timers = _logs("snooze_notification, request_erasure and run_timers", in_background=True)
        erasers = _logs("update_directory, request_erasure and erase_items", in_background=True)
        steps = [
            _Step("api", self._api, "With PublicUrl, see to its DNS and its API mapping."),
            _Step("create", self._create, _logs("create_notification")),
            _Step("socket", self._socket, sockets, user),
            _Step("list", self._list, _logs("list_notifications"), user),
            _Step("read", self._read, _logs("mark_read"), user),
            _Step("update", self._update, _logs("update_notification"), ("create",)),
            _Step("timer", self._timer, timers, user),
            _Step("scheduler", self._scheduler, _logs("run_timers"), ("timer",), _UNSCHEDULE),
            _Step("erasure", self._erasure, erasers, ("create",)),
        ]
        try:
            for step in steps:
                yield step.name, self._take(step)
        except KeyboardInterrupt:
            say(f"Cleaning up. If that is cut short, run: {self._removal}")
            raise
        finally:
            cleaned = self._clean_up()
        yield "clean-up", cleaned

    def _take(self, step: _Step) -> Finding:
        working = (Outcome.PASSED, Outcome.WARNED)
        try:
            if lacking := [it for it in step.needs if self._outcomes[it] not in working]:
                found = unchecked(f"It needs the step {lacking[0]}.", "See to that first.")
            else:
                with translating_aws_errors():
                    found = step.run()
        except (BellpullError, OSError, HTTPException, WebSocketException, ValueError) as error:
            if findings.is_denial(error):
                found = findings.denied(error, step.actions)
            else:
                found = failed(str(error) or type(error).__name__, step.advice)
        self._outcomes[step.name] = found.outcome
        return found

    def _api(self) -> Finding:
        url = self._stack.output("ApiUrl").rstrip("/")
        try:
            theirs = api.fetch(f"{url}/api/v1/openapi.json")["info"]["version"]
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise Wrong(f"{url} does not answer as Bellpull: {error}") from error
        if theirs != (ours := version("bellpull")):
            return warned(
                f"{url} runs Bellpull {theirs}, and this command is of {ours}.",
                "Upgrade the older of the two. Until then, a step may fail for that reason alone.",
            )
        return passed(f"{url} runs Bellpull {theirs}.")

    def _create(self) -> Finding:
        self._sent = self.visitor.notify("A trial by bellpull doctor")
        return passed(f"Sent a notification to a user in {self._org_id}.")

    def _socket(self) -> Finding:
        with api.subscribing(self.visitor.request("POST", "/socket-ticket")["url"]) as socket:
            reply = json.loads(socket.recv(timeout=api.ANSWER_SECONDS))
            if reply.get("type") != "subscribed":
                raise Wrong(f"The socket answered a subscription with {reply}.")
            sent, started = self.visitor.notify("A trial of the socket"), time.monotonic()
            try:
                event = json.loads(socket.recv(timeout=self._patience))
            except TimeoutError:
                return failed(
                    f"The socket opened, but no event came within {self._patience} s.",
                    _logs("push_events", in_background=True),
                )
            seconds = time.monotonic() - started
        if event.get("payload", {}).get("id") != sent["id"]:
            raise Wrong(f"The socket told of something else: {event}.")
        return passed(f"Heard of a new notification after {seconds:.1f} s.")

    def _list(self) -> Finding:
        if self._sent["id"] not in [
            it["id"] for it in self.visitor.request("GET")["notifications"]
        ]:
            raise Wrong("The user's list lacks the notification.")
        return passed("The user signed in, and their list has it.")

    def _read(self) -> Finding:
        if not self.visitor.request("POST", f"/{self._sent['id']}/read")["is_read"]:
            raise Wrong("The notification stayed unread.")
        return passed("Marked it read.")

    def _update(self) -> Finding:
        self._bellpull.update(self._user_id, self._sent["id"], org_id=self._org_id, progress=100)
        if not any(it["progress"] == 100 for it in self._inbox()):
            raise Wrong("The notification stayed as it was.")
        return passed("Changed it in its place.")

    def _timer(self) -> Finding:
        try:
            sleeper, _ = self._snooze(_SHORT_SNOOZE)
        except Refused as error:
            if error.status != 400:
                raise
            # Its time had passed, since a cold start took that long. The function is warm now.
            sleeper, _ = self._snooze(_SHORT_SNOOZE)
        time.sleep(_SHORT_SNOOZE.total_seconds())
        self._await(
            lambda: any(it["woken_from"] == sleeper for it in self._inbox()),
            "A snoozed notification did not wake",
        )
        return passed("A snoozed notification woke.")

    def _scheduler(self) -> Finding:
        scheduler = self._stack.client("scheduler")
        [group] = self._resources.of_type("AWS::Scheduler::ScheduleGroup").values()

        def delete(name: str) -> bool:
            with suppress(scheduler.exceptions.ResourceNotFoundException):
                scheduler.delete_schedule(GroupName=group, Name=name)
                return True
            return False

        delete(self._org_id)  # there is none: no schedule is made unless it may be deleted
        sleeper, until = self._snooze(_LONG_SNOOZE)
        partition, at = keys.inbox(self.visitor.owner), round(until.timestamp() * 1000)
        name = ids.digest(wake_job(partition, sleeper, at))
        self._await(lambda: delete(name), "A long snooze did not reach EventBridge Scheduler")
        return passed("EventBridge Scheduler took the timer of a long snooze.")

    def _erasure(self) -> Finding:
        self._bellpull.remove_members([self._user_id], org_id=self._org_id)
        if self._inbox():
            raise Wrong("The removed user's notifications are still shown.")
        whose = self.visitor.owner._asdict()
        self._await(
            lambda: not invoke(self._stack, "CheckFunctionName", whose)["unerased"],
            "The removed user's notifications were not deleted",
        )
        return passed("Removed the user, and their notifications were deleted.")

    def _clean_up(self) -> Finding:
        if self._outcomes.get("create") is Outcome.UNCHECKED:
            return passed("The trial made nothing.")
        is_erased = self._outcomes.get("erasure") is Outcome.PASSED
        try:
            with translating_aws_errors():
                if not is_erased:
                    self.visitor.revoke_key()
                    with suppress(BellpullError):  # what it cannot do is done directly, below
                        self._bellpull.remove_members([self._user_id], org_id=self._org_id)
                self.visitor.delete_traces()
        except BellpullError as error:
            left = "Two small records that name nobody stay, as after any removal."
            if not is_erased:
                left = f"Run: {self._removal}"
            if findings.is_denial(error):
                return unchecked(str(error), f"It takes dynamodb:Query and DeleteItem. {left}")
            return warned(str(error), left)
        return passed("Nothing of the trial is left in the table.")

    def _inbox(self) -> list[Notification]:
        return list(
            self._bellpull.list_notifications(self._user_id, org_id=self._org_id, view="all")
        )

    def _snooze(self, span: timedelta) -> tuple[str, datetime]:
        """Snooze a new notification, whose time tells the stack's: this machine's may be off."""
        sent = self.visitor.notify("A trial of the timer")
        until = datetime.fromisoformat(sent["created_at"]) + span
        self.visitor.request("POST", f"/{sent['id']}/snooze", {"until": until.isoformat()})
        return sent["id"], until

    def _await(self, is_done: Callable[[], Any], otherwise: str) -> None:
        deadline = time.monotonic() + self._patience
        while not is_done():
            if time.monotonic() > deadline:
                raise Wrong(f"{otherwise} within {self._patience} s.")
            time.sleep(_POLL_SECONDS)
