"""`bellpull send`"""

from collections.abc import Iterator
from typing import Any, BinaryIO

import click

from bellpull_cli import status
from bellpull_cli.bulk import report, send_all
from bellpull_cli.fields import field_options
from bellpull_cli.files import times
from bellpull_cli.files.options import file_options
from bellpull_cli.files.reading import read_records
from bellpull_cli.files.records import Choices, Record, is_empty
from bellpull_cli.files.shapes import NOTIFICATIONS
from bellpull_cli.options import as_typed, json_option, one, org_option, pass_stack
from bellpull_cli.output import counted, printable, show
from bellpull_client import Bellpull, Delivery, Stack, To
from bellpull_client.client import NOTIFICATIONS_A_CALL, with_idempotency_key

# A record that has one of a pair takes neither from the flags.
_ALTERNATIVES = ({"expires_at", "expires_in"}, {"body", "markdown"})


def _lifetime(_: click.Context, __: click.Parameter, text: str | None) -> int | None:
    try:
        return times.seconds(text) if text else None
    except ValueError as error:
        raise click.BadParameter(f"{text!r} {error}") from error


@click.command()
@click.argument("file", type=click.File("rb"), required=False)
@click.option(
    "--user",
    "--user-id",
    "users",
    metavar="ID",
    multiple=True,
    callback=as_typed,
    help="Whose inbox. Repeat it for more.",
)
@click.option("--topic", multiple=True, callback=one, help="Instead of --user: all who are in it.")
@click.option("--everyone", is_flag=True, help="Instead of --user: the whole directory.")
@click.option("--together", is_flag=True, help="Make one send to the users, with one id for all.")
@click.option("--send-at", metavar="TIME", help="Not before this RFC 3339 time, or date in UTC.")
@status.wait_option
@org_option
@field_options
@click.option("--key", help="What it is about. It replaces an earlier one with the same key.")
@click.option("--group-title", help="The title for several sends, with {count} and {actors}.")
@click.option("--category", help="A label to filter and mute by.")
@click.option("--workspace", "workspace_id", metavar="ID", help="A label to filter by.")
@click.option("--actor", "actor_id", metavar="ID", help="Who did it.")
@click.option("--actor-name", metavar="NAME", help="[default: the directory's]")
@click.option("--actor-avatar-url", metavar="URL", help="[default: the directory's]")
@click.option("--expires-at", metavar="TIME", help="A date, or an RFC 3339 time.")
@click.option(
    "--expires-in", metavar="SPAN", callback=_lifetime, help="Such as 90s, 30m, 12h or 7d."
)
@click.option("--send-email", is_flag=True, default=None, help="Mail it if it stays unread.")
@click.option("--send-push/--no-push", default=None, help="To the user's devices.  [default: push]")
@click.option(
    "--critical", is_flag=True, default=None, help="Pass muting, mail's delay and quiet hours."
)
@click.option(
    "--idempotency-key",
    metavar="KEY",
    help="Makes the command safe to run again for 24 hours. A file's records get KEY:1, KEY:2, ...",
)
@json_option
@pass_stack
@file_options(NOTIFICATIONS)
def send(
    stack: Stack,
    file: BinaryIO | None,
    users: tuple[str, ...],
    topic: str | None,
    everyone: bool,
    together: bool,
    wait: bool,
    choices: Choices,
    as_json: bool,
    **flags: Any,
) -> None:
    """Send one notification, to one user or to many, or all those in FILE.

    FILE is CSV, JSON (an object or a list) or JSON Lines, and - is standard input. Flags fill in
    the fields that a record leaves out or empty. A record that is refused is reported by its
    line, and the others are sent.

    \b
    bellpull send --user usr_1 --title "Your export is ready" --link /exports/42
    bellpull send --topic doc:7 --title "The plan has changed" --wait
    bellpull send notifications.csv --org acme
    """
    fields = {name: value for name, value in flags.items() if value is not None}
    if choices.time_zone and (not file or "expires_at" in fields):
        raise click.UsageError(
            "--time-zone is only for the cells of a CSV FILE. In a flag, give the time with its "
            "offset, as in 2030-01-05T09:00:00+09:00."
        )
    if topic is not None or everyone or together or wait or "send_at" in fields:
        if file:
            raise click.UsageError("Each record of a FILE names its user, and goes at once.")
        bellpull = Bellpull(stack)
        started = bellpull.send(_audience(users, topic, everyone=everyone), **fields)
        status.report(bellpull, started, flags["org_id"], wait=wait, as_json=as_json)
    elif file:
        records = read_records(file, NOTIFICATIONS, choices)
        _send_records(Bellpull(stack), list(_addressed(records, users, fields)), as_json=as_json)
    elif users and "title" in fields:
        _send_to_each(Bellpull(stack), users, fields, as_json=as_json)
    else:
        raise click.UsageError("Give --user and --title, or a FILE.")


def _audience(users: tuple[str, ...], topic: str | None, *, everyone: bool) -> To:
    if bool(users) + (topic is not None) + everyone != 1:
        raise click.UsageError("Give one of --user, --topic and --everyone.")
    if topic is not None:
        return {"topic": topic}
    return {"users": users} if users else {"everyone": True}


def _send_to_each(
    bellpull: Bellpull, users: tuple[str, ...], fields: dict[str, Any], *, as_json: bool
) -> None:
    if len(users) == 1:
        results = [bellpull.notify(users[0], **fields)]
    else:
        drafts: list[Any] = [fields | {"user_id": user} for user in users]
        results = bellpull.notify_many(drafts)
    lines = [
        f"{'Sent' if it['created'] else 'Already sent'} {it['notification']['id']} "
        f"to {printable(it['notification']['user_id'])}."
        for it in results
    ]
    several = {"sent": len(results), "errors": [], "results": results}
    show(results[0] if len(users) == 1 else several, "\n".join(lines), as_json=as_json)


def _addressed(
    records: list[Record], users: tuple[str, ...], flags: dict[str, Any]
) -> Iterator[Record]:
    """Each record with the flags filled in, and for each of the users if it names none."""
    prefix = flags.pop("idempotency_key", None)
    for number, (line, fields) in enumerate(records, 1):
        own = {NOTIFICATIONS.field_named(it) for it, value in fields.items() if not is_empty(value)}
        own = own.union(*(pair for pair in _ALTERNATIVES if own & pair))
        for user in [{}] if "user_id" in own or not users else [{"user_id": it} for it in users]:
            filling = {name: value for name, value in (flags | user).items() if name not in own}
            kept = {
                n: it for n, it in fields.items() if NOTIFICATIONS.field_named(n) not in filling
            }
            # Keys are fixed before the first attempt, since a batch may be sent again in parts.
            yield Record(
                line, with_idempotency_key(kept | filling, prefix and f"{prefix}:{number}")
            )


def _send_records(bellpull: Bellpull, records: list[Record], *, as_json: bool) -> None:
    results: list[Delivery] = []
    outcome = send_all(
        records,
        lambda batch: results.extend(bellpull.notify_many(batch)),
        batch_size=NOTIFICATIONS_A_CALL,
    )
    repeats = sum(not result["created"] for result in results)
    text = f"Sent {counted(outcome.sent, 'notification')}"
    text += f" ({repeats:,} there already)" if repeats else ""
    report(outcome, text, as_json=as_json, results=results)
