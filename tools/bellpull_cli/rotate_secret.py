"""`bellpull rotate-secret`"""

import secrets

import click

from bellpull_cli.options import json_option, pass_stack
from bellpull_cli.output import show
from bellpull_client import Stack
from bellpull_client.errors import translating_aws_errors


@click.command("rotate-secret")
@click.option("--yes", "-y", is_flag=True, help="Do not ask first.")
@json_option
@pass_stack
def rotate_secret(stack: Stack, yes: bool, as_json: bool) -> None:
    """Replace the key that signs tokens, signing nobody out.

    The key before it works until the next rotation. If that key has leaked, rotate twice.
    """
    if not yes:
        question = "The present key's tokens keep working; any older ones stop. Rotate?"
        click.confirm(question, abort=True, err=True)
    with translating_aws_errors():
        stored = stack.client("secretsmanager").put_secret_value(
            SecretId=stack.output("TokenSecretArn"), SecretString=secrets.token_hex(32)
        )
    text = "Rotated. Tokens signed with the key before this one work until the next rotation."
    show({"version_id": stored["VersionId"]}, text, as_json=as_json)
