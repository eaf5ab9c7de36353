"""The package, installed outside the checkout as its users install it."""

import json
import shutil
import subprocess
import sys
from zipfile import ZipFile

import pytest
from uv import find_uv_bin

from bellpull_local.project import Project
from tests.e2e.stack import Dev

ROOT = Project.find().root
VERSION = json.loads((ROOT / "tools/browser/package.json").read_text())["version"]
APPLICATION = """
import asyncio, sys
from bellpull_client import AsyncBellpull, Bellpull, Stack

def greet(plain, awaited):
    plain.notify("b", "Plain", markdown="**Hi**")
    asyncio.run(awaited.notify("b", "Awaited"))
    return [it["title"] for it in plain.list_notifications("b")]

if sys.argv[1] == "fake":
    from bellpull_client.testing import FakeBellpull
    print(*greet(fake := FakeBellpull(), AsyncBellpull(fake)))
else:
    print(*greet(Bellpull(Stack.local()), AsyncBellpull(Stack.local())))
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def install(environment, requirement):
    """Make a clean environment with the requirement in it, and give its `bellpull`."""
    uv, lock = find_uv_bin(), ROOT / "requirements.lock"
    run(uv, "venv", "--python", sys.executable, environment)
    run(uv, "pip", "install", "--python", environment, "--constraints", lock, requirement)
    return environment / "bin/bellpull"


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    dist = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", dist, ROOT)
    return next(dist.glob("*.whl"))


def test_a_client_install_sends_through_a_local_install(wheel, tmp_path):
    local = install(tmp_path / "local", f"{wheel}[local]")
    client = install(tmp_path / "client", wheel)

    listing = run(find_uv_bin(), "pip", "list", "--python", tmp_path / "client", "--format=json")
    installed = {package["name"] for package in json.loads(listing)}
    assert "boto3" in installed
    assert not installed & {"aws-sam-cli", "ministack", "pydantic", "aiohttp"}
    with Dev(tmp_path / "refused", program=[client]) as dev:
        dev.wait_for("needs the `local` extra")

    with Dev(tmp_path / ".bellpull", program=[local]) as dev:
        stack = dev.ready()
        run(client, "send", "--user", "a", "--title", "From the wheel", cwd=tmp_path)
        token = run(client, "token", "--user", "a", cwd=tmp_path).strip()
        assert stack.inbox(token, "GET")["notifications"][0]["title"] == "From the wheel"
        for program, target in ((client, "local"), (local, "fake")):
            said = run(program.with_name("python"), "-c", APPLICATION, target, cwd=tmp_path)
            assert said == "Awaited Plain\n"
        for path in ("/", "/bellpull.js", "/api/v1/openapi.json"):
            assert stack.request("GET", path).status_code == 200


def test_the_wheel_the_npm_package_and_the_api_have_one_version(wheel):
    lock = json.loads((ROOT / "tools/browser/package-lock.json").read_text())
    api = json.loads(ZipFile(wheel).read("bellpull_service/functions/get_openapi/openapi.json"))
    assert wheel.name.split("-")[1] == lock["version"] == api["info"]["version"] == VERSION
    assert f"\n## {VERSION}\n" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_an_install_from_git_has_every_file_of_the_wheel(wheel, tmp_path):
    # The work tree as git would commit it, so that uncommitted changes are tested too.
    repository = tmp_path / "repository"
    run("git", "init", repository)
    git = ("git", "-C", repository, "-c", "user.name=Test", "-c", "user.email=test@example.com")
    run(*git, "--work-tree", ROOT, "add", "--all")
    run(*git, "commit", "--no-gpg-sign", "--no-verify", "--message", "Snapshot")

    install(tmp_path / "env", f"bellpull[testing] @ git+{repository.as_uri()}")
    assert run(tmp_path / "env/bin/python", "-c", APPLICATION, "fake") == "Awaited Plain\n"
    (site,) = tmp_path.glob("env/lib/*/site-packages")
    names = ZipFile(wheel).namelist()
    assert {"bellpull_service/template.yaml", "bellpull_client/py.typed"} <= set(names)
    assert [name for name in names if not (site / name).exists()] == []
