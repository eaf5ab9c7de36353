"""What the sections share: the built functions, stand-ins for AWS, and a way to run a handler."""

import json
import os
import subprocess
import time
from collections.abc import Mapping
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

import boto3
import jwt

from bellpull.runtime import aws
from bellpull_dev import building, resources, servers
from bellpull_dev.lambda_calls import http_event
from bellpull_local.environment import DYNAMODB_HOOK, sealed_environment

HERE = Path(__file__).parent
Call = tuple[str, Any]
"""A function and an event for it."""


def token(user_id: str, **claims: object) -> str:
    return jwt.encode({"sub": user_id, "exp": 2**32, **claims}, resources.TOKEN_KEY, "HS256")


def request(user_id: str, method: str, path: str = "", **query: str) -> Call:
    headers = {"Authorization": f"Bearer {token(user_id)}"}
    return http_event(method, f"/api/v1/notifications{path}", headers=headers, query=query)


class Rig(ExitStack):
    @cached_property
    def scratch(self) -> Path:
        return Path(self.enter_context(TemporaryDirectory()))

    @cached_property
    def build(self) -> building.Build:
        return building.sam_build(self.scratch)

    @cached_property
    def ministack(self) -> str:
        return self.enter_context(servers.ministack())

    @cached_property
    def dynamodb_local(self) -> str:
        return self.enter_context(servers.dynamodb_local())

    def new_table(self) -> None:
        """Point this process, and each that `run` starts, at an empty table."""
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            del os.environ[name]
        os.environ.update(sealed_environment(self.ministack))
        os.environ[DYNAMODB_HOOK] = self.dynamodb_local
        boto3.DEFAULT_SESSION = None
        aws._clients.clear()
        os.environ.update(resources.create(f"bench-{uuid4().hex}"))

    def run(
        self, function: str, job: Mapping[str, Any], settings: Mapping[str, str] | None = None
    ) -> Any:
        """Run probe.py on the runtime's Python, with a built function or one of handlers/."""
        baseline = HERE / "handlers" / function
        path = f"{baseline}{os.pathsep}{self.build.layer}"
        environment = {
            **{
                name: it
                for name, it in os.environ.items()
                if name.startswith(("AWS_", "BELLPULL_", "PYDANTIC_"))
            },
            "NO_PROXY": "127.0.0.1",
            "POWERTOOLS_SERVICE_NAME": "bench",
            "PYTHONPATH": path if baseline.is_dir() else self.build.import_path(function),
            **(settings or {}),
        }
        done = subprocess.run(
            [self.build.python, "-B", "-P", HERE / "probe.py"],
            input=json.dumps({**job, "started": time.time()}),
            env=environment,
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode:
            raise RuntimeError(f"{function} failed:\n{done.stdout[-2000:]}{done.stderr}")
        return json.loads(done.stdout.splitlines()[-1])
