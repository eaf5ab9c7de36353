"""`bellpull list`"""

from itertools import islice
from typing import Any

import click

from bellpull_cli.fields import json_value
from bellpull_cli.options import json_option, org_option, pass_stack, user_option
from bellpull_cli.output import show, table
from bellpull_client import Bellpull, Notification, Stack


@click.command("list")
@user_option
@org_option
@click.option(
    "--view", type=click.Choice(["inbox", "archived", "snoozed", "all"]), help="[default: inbox]"
)
@click.option("--read/--unread", default=None, help="Only those.")
@click.option("--trash", is_flag=True, help="The trash instead.")
@click.option("--include-deleted", is_flag=True, default=None, help="The trash too.")
@click.option("--type", help="Only this type.")
@click.option("--category", help="Only this category.")
@click.option("--workspace", "workspace_id", metavar="ID", help="Only this workspace.")
@click.option("--id", "ids", metavar="ID", multiple=True, help="Only this one. Repeat it for more.")
@click.option("--filter", metavar="JSON", callback=json_value, help="A filter of the API.")
@click.option("--order-by", metavar="JSON", callback=json_value, help="An order of the API.")
@click.option("--limit", type=click.IntRange(min=1), help="At most so many.  [default: all]")
@json_option
@pass_stack
def list_(
    stack: Stack, user_id: str, trash: bool, limit: int | None, as_json: bool, **flags: Any
) -> None:
    """Show what a user's inbox holds, the newest first. It changes nothing.

    \b
    bellpull list --user usr_1 --view all --unread
    bellpull list --user usr_1 --filter '{"title": {"contains": "export"}}' --json
    """
    given = {name: value for name, value in flags.items() if value not in (None, ())}
    if trash:
        given["include_deleted"] = "only"
    found = list(islice(Bellpull(stack).list_notifications(user_id, **given), limit))
    rows = [(it["id"], it["created_at"][:19] + "Z", _state(it), it["title"]) for it in found]
    text = table(("ID", "CREATED", "STATE", "TITLE"), rows) if rows else "No notifications."
    show({"notifications": found}, text, as_json=as_json)


def _state(it: Notification) -> str:
    places = {
        "trash": it["deleted_at"],
        "snoozed": it["snoozed_until"],
        "archived": it["archived_at"],
    }
    place = next((f", {name}" for name, since in places.items() if since), "")
    return ("read" if it["is_read"] else "unread") + place
