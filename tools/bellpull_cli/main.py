"""The command itself: its subcommands, and what each kind of failure exits with."""

from typing import Any

import click

from bellpull_cli import (
    check,
    completion,
    dev,
    explain,
    failures,
    keys,
    listing,
    members,
    rotate_secret,
    send,
    sent,
    status,
    tail,
    token,
    topics,
)
from bellpull_cli.doctor.command import doctor
from bellpull_cli.output import printable
from bellpull_client import BellpullError, StackError, Unavailable
from bellpull_local import LocalStackError


class OutOfReach(click.ClickException):
    exit_code = 3


class Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (StackError, Unavailable) as error:
            raise OutOfReach(printable(error)) from error
        except BellpullError as error:
            raise click.ClickException(printable(error)) from error
        except LocalStackError as error:
            raise click.ClickException(str(error)) from error


@click.group(
    cls=Commands,
    commands=[
        dev.dev,
        doctor,
        send.send,
        sent.update,
        sent.retract,
        status.status,
        listing.list_,
        explain.explain,
        token.token,
        tail.tail,
        members.members,
        topics.topics,
        keys.keys,
        failures.failures,
        check.check,
        rotate_secret.rotate_secret,
        completion.completion,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="bellpull")
def main() -> None:
    """Run and use Bellpull, the serverless notification inbox.

    Commands talk to the local stack of `bellpull dev`, or with --stack NAME to one on AWS.

    \b
    Exit codes:
      0  done
      1  refused or failed, in whole or in part
      2  the command line is wrong
      3  the stack is not there, or cannot be reached
    """
