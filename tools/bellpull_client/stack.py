"""Where one Bellpull runs: its outputs, its parameters, and AWS clients that reach it."""

import json
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from threading import Lock
from typing import Any, Self

import boto3
import botocore.session
from botocore.config import Config

from bellpull_client.errors import StackError, Unavailable, translating_aws_errors

LOCAL_STATE = ".bellpull"
LOCAL_NAME = "bellpull"
LOCAL_REGION = "us-east-1"
LOCAL_CREDENTIAL = "test"

# Longer than any function may run.
_PATIENT = Config(connect_timeout=5, read_timeout=310)
# Only the caller knows whether an invocation is safe to repeat, so boto3 repeats none.
_ONCE = Config(retries={"total_max_attempts": 1})


class Stack:
    """A CloudFormation stack, looked up on first use. One instance can be shared by threads."""

    def __init__(
        self,
        name: str,
        *,
        session: boto3.Session | None = None,
        endpoint_url: str | None = None,
        config: Config | None = None,
        outputs: Mapping[str, str] | None = None,
    ) -> None:
        """Give `outputs` to spare the look-up, and with it cloudformation:DescribeStacks."""
        self.name = name
        self._session = session
        self._endpoint_url = endpoint_url
        self._config = config or Config()
        self._outputs = outputs
        self._clients: dict[str, Any] = {}
        self._making_client = Lock()

    @classmethod
    def local(cls, state: str | os.PathLike[str] = LOCAL_STATE) -> Self:
        """The stack of the `bellpull dev` that is running with this state directory."""
        path = Path(state, "stack.json")
        try:
            running = json.loads(path.read_bytes())
            stack = cls.emulated(running["aws_endpoint"], outputs=running["outputs"])
            _ = stack.parameters  # a first call, since the file outlives a stack that crashed
        except (OSError, ValueError, KeyError, Unavailable) as error:
            raise StackError(
                f"No local stack is running in {path.parent}. Start one with `bellpull dev`."
            ) from error
        return stack

    @classmethod
    def emulated(cls, endpoint_url: str, *, outputs: Mapping[str, str] | None = None) -> Self:
        """The local stack at this emulator, out of reach of the user's profile and proxies."""
        nowhere = (None, None, os.devnull, None)
        blank = botocore.session.Session(
            {"profile": (None,) * 4, "config_file": nowhere, "credentials_file": nowhere}
        )
        session = boto3.Session(
            LOCAL_CREDENTIAL, LOCAL_CREDENTIAL, region_name=LOCAL_REGION, botocore_session=blank
        )
        config = Config(
            proxies={},
            use_dualstack_endpoint=False,
            use_fips_endpoint=False,
        ).merge(_ONCE)
        return cls(
            LOCAL_NAME, session=session, endpoint_url=endpoint_url, config=config, outputs=outputs
        )

    @property
    def outputs(self) -> Mapping[str, str]:
        if self._outputs is None:
            listed = self._description.get("Outputs", [])
            self._outputs = {each["OutputKey"]: each["OutputValue"] for each in listed}
        return self._outputs

    @property
    def parameters(self) -> Mapping[str, str]:
        listed = self._description.get("Parameters", [])
        return {each["ParameterKey"]: each.get("ParameterValue", "") for each in listed}

    def output(self, name: str) -> str:
        if name not in self.outputs:
            raise StackError(f"The stack {self.name} has no output {name}. Is it Bellpull's?")
        return self.outputs[name]

    def client(self, service: str) -> Any:
        """A boto3 client for the stack's account and region."""
        # Clients are safe to share between threads, but the session that makes them is not.
        with self._making_client, translating_aws_errors():
            if service not in self._clients:
                session: Any = self._session or boto3.Session()
                config = self._config
                if service == "lambda":
                    config = _PATIENT.merge(config).merge(_ONCE)
                self._clients[service] = session.client(
                    service, endpoint_url=self._endpoint_url, config=config
                )
            return self._clients[service]

    @cached_property
    def _description(self) -> Any:
        with translating_aws_errors():
            return self.client("cloudformation").describe_stacks(StackName=self.name)["Stacks"][0]
