"""Sending a file's records in batches, with a progress bar and each refusal by its line."""

import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, TypedDict

import click

from bellpull_cli.files.records import Record
from bellpull_cli.output import printable, show
from bellpull_client import BellpullError, Conflict, ValidationFailed

Send = Callable[[list[Any]], object]


class Refusal(TypedDict):
    line: int
    message: str


@dataclass
class Outcome:
    sent: int = 0
    errors: list[Refusal] = field(default_factory=list)


def send_all(records: Sequence[Record], send: Send, *, batch_size: int) -> Outcome:
    """`send` must be safe to repeat: a refused batch is sent again in parts."""
    outcome = Outcome()
    try:
        with click.progressbar(records, show_pos=True, file=sys.stderr) as bar:
            for start in range(0, len(records), batch_size):
                batch = records[start : start + batch_size]
                _send_batch(batch, send, outcome)
                bar.update(len(batch))
    except BellpullError as error:
        line = records[outcome.sent + len(outcome.errors)].line
        error.args = (f"Stopped at line {line}, with {outcome.sent:,} sent. {error}",)
        raise
    finally:
        for refusal in outcome.errors:
            click.echo(f"line {refusal['line']}: {printable(refusal['message'])}", err=True)
    return outcome


def report(outcome: Outcome, text: str, *, as_json: bool, **more: object) -> None:
    """Print the outcome, and fail the command if any record was refused."""
    refused = f"; {len(outcome.errors):,} refused" if outcome.errors else ""
    show(asdict(outcome) | more, f"{text}{refused}.", as_json=as_json)
    if outcome.errors:
        sys.exit(1)


def _send_batch(batch: Sequence[Record], send: Send, outcome: Outcome) -> None:
    """One bad record refuses its whole batch, so halve the batch until it stands alone."""
    try:
        send([record.fields for record in batch])
        outcome.sent += len(batch)
    except (ValidationFailed, Conflict) as error:
        if len(batch) == 1:
            message = re.sub(r"\b(notifications|put)\.0(\.|: )", "", str(error))
            outcome.errors.append({"line": batch[0].line, "message": message})
            return
        middle = len(batch) // 2
        _send_batch(batch[:middle], send, outcome)
        _send_batch(batch[middle:], send, outcome)
