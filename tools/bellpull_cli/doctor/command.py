"""The command, and how it prints."""

import json
from collections import Counter
from contextlib import closing
from itertools import chain

import click

from bellpull_cli.doctor.findings import Finding, Outcome
from bellpull_cli.doctor.resources import Resources
from bellpull_cli.doctor.survey import Survey
from bellpull_cli.doctor.trial import Trial
from bellpull_cli.options import json_option, pass_stack
from bellpull_cli.output import printable
from bellpull_client import Stack

_COLOURS = {Outcome.PASSED: "green", Outcome.FAILED: "red"}
_NAME_WIDTH = 14


@click.command()
@click.option(
    "--timeout",
    type=click.IntRange(1, 600),
    default=30,
    metavar="SECONDS",
    show_default=True,
    help="How long to wait for each piece of background work.",
)
@json_option
@pass_stack
def doctor(stack: Stack, timeout: int, as_json: bool) -> None:
    """Try the stack out, and say what is likely to hurt. Exits with 1 only if something failed.

    A throwaway user, in an organisation of their own, goes through create, socket, list, read,
    update, the timers and erasure, and leaves nothing behind. Then it reads the stack's event
    sources, failure queues, alarms and parameters, and the account's limits in Lambda and SES.
    """
    stack.output("CreateFunctionName")  # or it is not Bellpull's, and nothing else need be said
    resources = Resources(stack)
    survey, trial = Survey(stack, resources), Trial(stack, resources, patience=timeout)
    found: dict[str, Finding] = {}
    with closing(trial.run()) as steps:
        for name, finding in chain(steps, survey.run()):
            found[name] = finding
            if not as_json:
                click.echo(_lines(name, finding))
    counts = Counter(it.outcome for it in found.values())
    if as_json:
        checks = [{"name": name, **it._asdict()} for name, it in found.items()]
        click.echo(json.dumps({"org_id": trial.visitor.owner.org_id, "checks": checks}))
    else:
        click.echo(f"\n{', '.join(f'{counts[it]} {it}' for it in Outcome if counts[it])}.")
    if counts[Outcome.FAILED]:
        raise click.exceptions.Exit(1)


def _lines(name: str, finding: Finding) -> str:
    outcome, detail, advice = finding
    word = click.style(outcome, fg=_COLOURS.get(outcome, "yellow"))
    line = f"{name:{_NAME_WIDTH}}  {word}: {printable(detail)}"
    return f"{line}\n{'':{_NAME_WIDTH}}  -> {printable(advice)}" if advice else line
