"""What a stack is made of, as CloudFormation tells it, so that the doctor needs no list."""

from functools import cached_property
from typing import Any

from bellpull_client import Stack


class Resources:
    def __init__(self, stack: Stack) -> None:
        self._stack = stack

    def of_type(self, kind: str) -> dict[str, str]:
        """The physical ids by the logical ones."""
        return {
            it["LogicalResourceId"]: it["PhysicalResourceId"]
            for it in self._summaries
            if it["ResourceType"] == kind and "PhysicalResourceId" in it
        }

    @cached_property
    def mappings(self) -> dict[str, Any]:
        """Each event source mapping by its logical id. None for one that has been deleted."""
        lambda_ = self._stack.client("lambda")
        found = {}
        for name, uuid in self.of_type("AWS::Lambda::EventSourceMapping").items():
            try:
                found[name] = lambda_.get_event_source_mapping(UUID=uuid)
            except lambda_.exceptions.ResourceNotFoundException:
                found[name] = None
        return found

    @cached_property
    def _summaries(self) -> list[Any]:
        pages = self._stack.client("cloudformation").get_paginator("list_stack_resources")
        return list(pages.paginate(StackName=self._stack.name).search("StackResourceSummaries[]"))
