"""The OpenAPI document, made from the template's routes and the handlers' models."""

import inspect
import json
from collections import Counter
from importlib.metadata import version
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode

from bellpull.http.endpoints import EndpointOptions
from bellpull.http.responses import ErrorBody
from bellpull.model import errors
from bellpull_dev import ROOT, template
from bellpull_dev.template import Route

COPIES = (ROOT / "docs/openapi.json", ROOT / "functions/get_openapi/openapi.json")

_SCHEMAS = "#/components/schemas/"
_TEXT = {"type": "string"}
_INBOX = {
    "name": "inbox",
    "in": "query",
    "description": "From a list, a count or a ticket. The request is refused for any other inbox.",
    "schema": _TEXT,
}
_PUBLIC_TYPES = {
    "/api/v1/openapi.json": "application/json",
    "/api/v1/unsubscribe": "text/html",
    "/bellpull.js": "text/javascript",
    "/bellpull-away.js": "text/javascript",
    "/bellpull-worker.js": "text/javascript",
    "/bellpull.d.ts": "text/plain",
}
_CREDENTIALS = {
    "token": {"type": "http", "scheme": "bearer", "description": "A JWT, or an API key."},
    "apiKey": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
    "cookie": {"type": "apiKey", "in": "cookie", "name": "bellpull_session"},
}


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


class _Document:
    def __init__(self) -> None:
        self.schemas: dict[str, Any] = {}
        self.errors: dict[str, Any] = {}

    def operation(self, route: Route, name: str) -> dict[str, Any]:
        handler = template.handler(route.function)
        options = getattr(handler, "options", None)
        parts = self._private(route, handler, options) if options else self._public(route)
        return {"operationId": name, "summary": inspect.getdoc(handler), **parts}

    def _public(self, route: Route) -> dict[str, Any]:
        responses = {"200": {"description": "OK", "content": {_PUBLIC_TYPES[route.path]: {}}}}
        if not route.path.endswith("unsubscribe"):
            return {"security": [], "responses": responses | {"304": {"description": "Unchanged"}}}
        damaged = {
            "description": "The link is damaged. A browser gets a page.",
            "content": self._json(ErrorBody, "serialization") | {"text/html": {}},
        }
        return {
            "security": [],
            "parameters": [{"name": "token", "in": "query", "required": True, "schema": _TEXT}],
            "responses": responses | {"400": damaged} | self._errors(),
        }

    def _private(self, route: Route, handler: Any, options: EndpointOptions) -> dict[str, Any]:
        models = inspect.unwrap(handler).__annotations__
        raises: list[type[errors.BellpullError]] = [
            errors.ValidationFailed,
            errors.Unauthorized,
            errors.OtherInbox,
            errors.TooLarge,
            *options.raises,
        ]
        parameters = self._query(models["query"]) if "query" in models else []
        parameters.append(_INBOX)
        if "{id}" in route.path:
            parameters.insert(0, {"name": "id", "in": "path", "required": True, "schema": _TEXT})
            raises.append(errors.NotFound)
        if options.idempotency_key:
            key = _TEXT | {"maxLength": 200}
            parameters.append({"name": "Idempotency-Key", "in": "header", "schema": key})
        if options.admin or route.method != "GET":
            raises.append(errors.Forbidden)
        if options.rate_limit:
            raises.append(errors.RateLimited)
        success: dict[str, Any] = {"description": "Done"}
        if models["return"] is not None:
            success["content"] = self._json(models["return"], "serialization")
        parts = {
            "parameters": parameters,
            "responses": {str(options.status): success} | self._errors(*raises),
        }
        if body := models.get("body"):
            required = any(field.is_required() for field in body.model_fields.values())
            parts["requestBody"] = {"required": required, "content": self._json(body, "validation")}
        return parts

    def _query(self, model: Any) -> list[dict[str, Any]]:
        """A query has no null: a parameter is given or left out."""
        parameters = []
        whole = model.model_json_schema(schema_generator=_Untitled)
        for name, field in whole["properties"].items():
            schema = field.pop("anyOf", [{}])[0] | field
            described = (
                {"description": schema.pop("description")} if "description" in schema else {}
            )
            described |= {"required": True} if name in whole.get("required", ()) else {}
            schema = {key: value for key, value in schema.items() if value is not None}
            parameters.append({"name": name, "in": "query", **described, "schema": schema})
        return parameters

    def _errors(self, *kinds: type[errors.BellpullError]) -> dict[str, Any]:
        responses = {}
        possible: set[type[errors.BellpullError]] = {*kinds, errors.Unavailable}
        for status in sorted({kind.status for kind in possible}):
            alike = sorted((it for it in possible if it.status == status), key=lambda it: it.code)
            described = {
                "description": " Or: ".join(str(kind.__doc__) for kind in alike),
                "content": self._json(ErrorBody, "serialization"),
            }
            if alike[0] in (errors.RateLimited, errors.Unavailable):
                described["headers"] = {"Retry-After": {"schema": {"type": "integer"}}}
            name = "_or_".join(kind.code for kind in alike)
            self.errors[name] = described
            responses[str(status)] = {"$ref": f"#/components/responses/{name}"}
        return responses

    def _json(self, model: Any, mode: JsonSchemaMode) -> dict[str, Any]:
        schema = TypeAdapter(model).json_schema(
            mode=mode, ref_template=_SCHEMAS + "{model}", schema_generator=_Untitled
        )
        self.schemas |= schema.pop("$defs", {}) | {model.__name__: schema}
        return {"application/json": {"schema": {"$ref": _SCHEMAS + model.__name__}}}


def document() -> str:
    made = _Document()
    paths: dict[str, dict[str, Any]] = {}
    seen: Counter[str] = Counter()
    for route in template.routes():
        seen[route.function] += 1
        suffix = f"_{seen[route.function]}" if seen[route.function] > 1 else ""
        operation = made.operation(route, route.function + suffix)
        paths.setdefault(route.path, {})[route.method.lower()] = operation
    spec = {
        "openapi": "3.1.0",
        "info": {
            "title": "Bellpull",
            "version": version("bellpull"),
            "description": "An in-app notification inbox. Names in camelCase work too.",
        },
        "security": [{name: []} for name in _CREDENTIALS],
        "paths": paths,
        "components": {
            "securitySchemes": _CREDENTIALS,
            "responses": made.errors,
            "schemas": dict(sorted(made.schemas.items())),
        },
    }
    return json.dumps(spec, indent=2) + "\n"


if __name__ == "__main__":
    for copy in COPIES:
        copy.write_text(document())
