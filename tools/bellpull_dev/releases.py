"""The files of a release, out of the repository's history."""

import subprocess
from pathlib import Path

from bellpull_dev import ROOT

FORMAT_1 = "d20609c"
"""The commit of the release that wrote format 1."""
FORMAT_2 = "75e88f5"
"""The commit of the release that wrote format 2."""
ALL = (FORMAT_1, FORMAT_2)


def is_in_history(commit: str) -> bool:
    """False in a shallow clone, in an unpacked archive, and with no git."""
    try:
        _git("cat-file", "-e", f"{commit}^{{commit}}")
    except (OSError, subprocess.CalledProcessError):
        return False
    return True


def functions(commit: str) -> list[str]:
    """The folders of its functions, or none if the commit is not here."""
    if not is_in_history(commit):
        return []
    return _git("ls-tree", "--name-only", f"{commit}:functions").decode().split()


def unpack(commit: str, directory: Path) -> Path:
    untar = ["tar", "-x", "-C", str(directory)]
    subprocess.run(untar, input=_git("archive", commit), check=True)
    return directory


def _git(*arguments: str) -> bytes:
    command = ["git", "-C", str(ROOT), *arguments]
    return subprocess.run(command, capture_output=True, check=True).stdout
