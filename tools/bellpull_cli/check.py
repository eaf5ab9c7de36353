"""`bellpull check`"""

import click

from bellpull_cli.options import json_option, org_option, pass_stack, user_option
from bellpull_cli.output import show
from bellpull_client import Stack
from bellpull_client.invoking import invoke


@click.command()
@user_option
@org_option
@click.option("--repair", is_flag=True, help="Store the recount, and queue lost work again.")
@json_option
@pass_stack
def check(stack: Stack, user_id: str, org_id: str | None, repair: bool, as_json: bool) -> None:
    """Recount an inbox, and compare that with its counters. Exits with 1 if it is left wrong."""
    payload = {"org_id": org_id, "user_id": user_id, "repair": repair}
    found = invoke(stack, "CheckFunctionName", payload)
    lines = [f"{'':16}{'counters':>10}{'recount':>10}"]
    lines += [
        f"{state.replace('_', ', '):16}{count:>10,}{found['recount'][state]:>10,}"
        for state, count in found["counters"].items()
    ]
    lines.append("They agree." if found["consistent"] else "They differ, in number or in expiry.")
    if found["unerased"]:
        lines.append("Cleared notifications are still waiting for the eraser.")
    if overdue := found.get("overdue"):
        lines.append(f"Still asleep after the end of the snooze: {overdue:,}.")
    if unpublished := found.get("unpublished"):
        lines.append(f"Answers that the event bus has yet to take: {unpublished:,}.")
    if unsent := found.get("unsent"):
        lines.append(f"Long due and not sent: {', '.join(unsent).replace('_', ' ')}.")
    wrong = (overdue or unsent or not found["consistent"]) and not found["repaired"]
    if found["repaired"] or wrong:
        lines.append("Mend that with --repair." if wrong else "Repaired.")
    show(found, "\n".join(lines), as_json=as_json)
    if wrong:
        raise click.exceptions.Exit(1)
