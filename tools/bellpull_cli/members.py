"""`bellpull members`"""

from typing import Any, BinaryIO, cast

import click

from bellpull_cli.bulk import report, send_all
from bellpull_cli.files.options import file_options
from bellpull_cli.files.reading import read_records
from bellpull_cli.files.records import Choices
from bellpull_cli.files.shapes import MEMBERS
from bellpull_cli.options import as_typed, json_option, one, one_argument, org_option, pass_stack
from bellpull_cli.output import counted, printable, show, table
from bellpull_client import Bellpull, Member, Stack
from bellpull_client.client import MEMBERS_A_CALL
from bellpull_client.shapes import Kind


@click.group()
def members() -> None:
    """Keep an organisation's directory: who gets broadcasts, and the names of actors."""


@members.command()
@click.argument("member_id", metavar="ID", callback=one_argument)
@org_option
@click.option("--kind", type=click.Choice(["user", "agent"]), help="[default: user]")
@click.option("--name", help="Shown where they are a notification's actor.")
@click.option("--email", help="Where their mail goes.")
@click.option("--avatar-url", metavar="URL", help="An https image, shown beside their name.")
@click.option("--active/--inactive", default=None, help="Only active users get broadcasts.")
@json_option
@pass_stack
def put(stack: Stack, member_id: str, org_id: str | None, as_json: bool, **flags: Any) -> None:
    """Add a member, or change the fields given and keep the others."""
    member = {"id": member_id} | {name: value for name, value in flags.items() if value is not None}
    count = Bellpull(stack).put_members([cast("Member", member)], org_id=org_id)
    show({"put": count}, f"Put {printable(member_id)} in the directory.", as_json=as_json)


@members.command("list")
@org_option
@click.option("--topic", multiple=True, callback=one, help="A topic's users instead.")
@json_option
@pass_stack
def list_(stack: Stack, org_id: str | None, topic: str | None, as_json: bool) -> None:
    """Show the directory, or who is in a topic."""
    bellpull = Bellpull(stack)
    found: list[Any]
    if topic is None:
        found = list(bellpull.list_members(org_id=org_id))
        blocked = "email_blocked" if any(it.get("email_blocked") for it in found) else ""
        fields = f"id kind active email {blocked} name"
    else:
        found, fields = list(bellpull.list_subscribers(topic, org_id=org_id)), "id muted"
    found.sort(key=lambda it: (it["id"], it["kind"]))
    cells = ([it[name] for name in fields.split()] for it in found)
    rows = (
        [("yes" if it else "no") if isinstance(it, bool) else it for it in row] for row in cells
    )
    text = table(fields.upper().split(), rows) if found else "No members."
    show({"members": found}, text, as_json=as_json)


@members.command("import")
@click.argument("file", type=click.File("rb"))
@org_option
@json_option
@pass_stack
@file_options(MEMBERS)
def import_(
    stack: Stack, file: BinaryIO, org_id: str | None, choices: Choices, as_json: bool
) -> None:
    """Put every member in FILE, which is CSV, JSON or JSON Lines (- is standard input).

    A member that names no organisation is in that of --org.

    \b
    {"id": "usr_1", "name": "Ada", "email": "ada@example.com"}
    {"id": "bot_1", "name": "Nova", "kind": "agent"}
    """
    bellpull = Bellpull(stack)
    outcome = send_all(
        read_records(file, MEMBERS, choices),
        lambda batch: bellpull.put_members(batch, org_id=org_id),
        batch_size=MEMBERS_A_CALL,
    )
    report(outcome, f"Put {counted(outcome.sent, 'member')} in the directory", as_json=as_json)


@members.command()
@click.argument("ids", metavar="ID...", nargs=-1, required=True, callback=as_typed)
@org_option
@click.option("--kind", type=click.Choice(["user", "agent"]), default="user", show_default=True)
@click.option("--yes", "-y", is_flag=True, help="Do not ask first.")
@json_option
@pass_stack
def remove(
    stack: Stack, ids: tuple[str, ...], org_id: str | None, kind: Kind, yes: bool, as_json: bool
) -> None:
    """Remove members, erasing a user's notifications, preferences, topics and keys for good."""
    if not yes:
        click.confirm(f"Erase all that is held on {counted(len(ids), kind)}?", abort=True, err=True)
    count = Bellpull(stack).remove_members(ids, kind=kind, org_id=org_id)
    show(
        {"removed": count}, f"Erased all that was held on {counted(count, kind)}.", as_json=as_json
    )


@members.command()
@click.argument("addresses", metavar="ADDRESS...", nargs=-1, required=True, callback=as_typed)
@json_option
@pass_stack
def unblock(stack: Stack, addresses: tuple[str, ...], as_json: bool) -> None:
    """Let addresses that bounced or complained have mail again, in every organisation."""
    count = Bellpull(stack).unblock(addresses)
    text = f"Mail may go to {'that address' if count == 1 else f'those {count:,} addresses'} again."
    show({"unblocked": count}, f"{text} SES has a suppression list of its own.", as_json=as_json)
