"""`make soak`. Episodes are independent, so each core takes its own, and one can run alone."""

import os
import sys
import time
from collections import Counter
from functools import partial
from multiprocessing import get_context

import click

from bellpull.model import ids
from tests.proof import sabotage
from tests.proof.soak.episode import STEPS, play

SAFEGUARDS = {
    "head-condition": sabotage.drop_the_version_condition,
    "entry-condition": sabotage.drop_the_entrys_condition,
    "idempotency-record": sabotage.drop_the_idempotency_record,
    "key-pointer": sabotage.drop_the_keys_pointer,
    "timer-check": sabotage.drop_the_timers_check_of_the_table,
}


def _listed(counts):
    return ", ".join(f"{it:,} {name.replace('_', ' ')}" for name, it in counts.most_common() if it)


@click.command()
@click.option("--operations", default=50_000, help="At least so many requests of callers.")
@click.option("--seed", default=1)
@click.option("--episode", default=0, help="The one to begin with.")
@click.option("--without", type=click.Choice(list(SAFEGUARDS)), help="A safeguard to take out.")
@click.option("--trace", default=40, help="How many lines to show before a failure.")
@click.option("--processes", default=os.cpu_count(), help="It changes nothing but the speed.")
def main(operations, seed, episode, without, trace, processes):
    """Run the handlers side by side under faults, and check every promise."""
    done, faults, digest, failure = Counter(), Counter(), "", None
    began = shown = time.monotonic()
    numbers = range(episode, episode + operations // (STEPS // 2) + 1)
    # The order of a set of texts follows this, and a new interpreter alone takes it.
    os.environ["PYTHONHASHSEED"] = "0"
    with get_context("spawn").Pool(processes) as pool:
        reports = pool.imap(partial(play, seed, sabotage=SAFEGUARDS.get(without)), numbers)
        for number, report in zip(numbers, reports, strict=True):
            done, faults = done + report.done, faults + report.faults
            digest, failure = ids.digest(digest, report.digest)[:12], report.failure
            if failure:
                again = f"--seed {seed} --episode {number} --operations 1"
                again += f" --without {without}" if without else ""
                click.echo("\n".join(it[:400] for it in failure.splitlines()[-trace - 1 :]))
                click.echo(f'To run it again: make soak ARGS="{again}"')
            if failure or done["operations"] >= operations:
                break
            if time.monotonic() - shown > 10:
                shown = time.monotonic()
                click.echo(f"{done['operations']:,} operations, {shown - began:.0f} s", err=True)
    total = done.pop("operations")
    click.echo(f"Done: {_listed(done)}\nFaults: {_listed(faults)}")
    verdict = "FAILED" if failure else "Passed"
    click.echo(
        f"{verdict}: {total:,} operations, {faults.total():,} faults (seed {seed}, run {digest})"
    )
    sys.exit(bool(failure))


if __name__ == "__main__":
    main()
