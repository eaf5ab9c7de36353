"""`bellpull completion`"""

import click
from click.shell_completion import BashComplete, FishComplete, ZshComplete

_SHELLS = {"bash": BashComplete, "zsh": ZshComplete, "fish": FishComplete}


@click.command()
@click.argument("shell", type=click.Choice(list(_SHELLS)))
@click.pass_context
def completion(context: click.Context, shell: str) -> None:
    """Print the script with which a shell completes commands, options and their choices.

    \b
    eval "$(bellpull completion bash)"    # in ~/.bashrc
    eval "$(bellpull completion zsh)"     # in ~/.zshrc, after compinit
    bellpull completion fish | source     # in ~/.config/fish/config.fish
    """
    root = context.find_root().command
    click.echo(_SHELLS[shell](root, {}, "bellpull", "_BELLPULL_COMPLETE").source())
