"""Deploy a release to the local stack, and then upgrade that stack to the working tree."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from bellpull_dev import ROOT
from tests.e2e.stack import Dev, Stack


def release_environment(release: Path) -> dict[str, str]:
    """The environment in which Python imports the release's packages, not the working tree's."""
    return {"PYTHONPATH": f"{release / 'tools'}:{release / 'layers/shared'}"}


@contextmanager
def running_release(release: Path, state: Path, *options: str) -> Iterator[Stack]:
    """A new stack, deployed by the release's own `bellpull dev`."""
    with Dev(state, *options, env=release_environment(release)) as dev:
        yield _deployed_from(release, dev)


@contextmanager
def running_upgrade(old: Stack, *options: str) -> Iterator[Stack]:
    """The stopped stack `old`, updated in place to the working tree."""
    with Dev(old.state, *options, port=urlsplit(old.api_url).port) as dev:
        yield _deployed_from(ROOT, dev)


def _deployed_from(project: Path, dev: Dev) -> Stack:
    stack, staged = dev.ready(), dev.state / "staged-project"
    assert "Deploying" in dev.output, dev.output
    layer = _sources(staged / "layers/shared/python/bellpull")
    assert layer == _sources(project / "layers/shared/bellpull"), f"Not the layer of {project}"
    return stack


def _sources(package: Path) -> dict[Path, bytes]:
    return {path.relative_to(package): path.read_bytes() for path in package.rglob("*.py")}
