"""What the template says, so that tools and tests keep no second list."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pathlib import PurePath
from typing import Any, NamedTuple

from samtranslator.yaml_helper import yaml_parse

from bellpull_dev import ROOT


class Route(NamedTuple):
    method: str
    path: str
    function: str


@cache
def template() -> dict[str, Any]:
    return dict(yaml_parse((ROOT / "template.yaml").read_text()))


def resources(kind: str) -> dict[str, Any]:
    """The properties of each resource of a type, by logical id."""
    listed = template()["Resources"].items()
    return {name: resource["Properties"] for name, resource in listed if resource["Type"] == kind}


@cache
def functions() -> dict[str, Any]:
    """The properties of each function, globals included, by the name of its folder."""
    shared = template()["Globals"]["Function"]
    merged = {}
    for own in resources("AWS::Serverless::Function").values():
        variables = shared["Environment"]["Variables"] | own.get("Environment", {}).get(
            "Variables", {}
        )
        merged[PurePath(own["CodeUri"]).name] = shared | own | {"Environment": variables}
    return merged


def memory(function: str) -> int:
    """A function's megabytes in a stack whose `MemoryLimit` is left alone."""
    match functions()[function]["MemorySize"]:
        case {"Ref": name}:
            return int(template()["Parameters"][name]["Default"])
        case {"Fn::If": [_, _, size]} | size:
            return int(size)


def routes() -> Iterator[Route]:
    for name, properties in functions().items():
        for event in properties.get("Events", {}).values():
            if event["Type"] == "HttpApi":
                yield Route(event["Properties"]["Method"], event["Properties"]["Path"], name)


def handler(function: str) -> Any:
    return import_module(f"functions.{function}.handler").handler


def create_table(dynamodb: Any, name: str) -> None:
    """Make a table with the keys and the index of the real one."""
    table = resources("AWS::DynamoDB::Table")["Table"]
    shape = ("BillingMode", "AttributeDefinitions", "KeySchema", "LocalSecondaryIndexes")
    dynamodb.create_table(TableName=name, **{part: table[part] for part in shape})


def default_settings() -> dict[str, str]:
    """The functions' environment variables that the template or a default decides."""
    parameters = template()["Parameters"]
    return {
        name: value if isinstance(value, str) else str(parameters[value["Ref"]]["Default"])
        for properties in functions().values()
        for name, value in properties["Environment"].items()
        if isinstance(value, str) or value.get("Ref") in parameters
    }
