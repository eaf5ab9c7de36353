"""The base class of every input model, and the field types that the models share."""

import json
import math
import re
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, NoReturn, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import ErrorDetails

from bellpull.model import ids, times
from bellpull.model.api.notifications import ActorKind
from bellpull.model.content import texts
from bellpull.model.errors import Problem, ValidationFailed
from bellpull.model.inbox.state import DEFAULT_ORG, Owner

_CAPITAL = re.compile(r"(?<=[a-z0-9])[A-Z]")
# Matches the names of link, address, id and time fields. In these, an empty string means null,
# because forms and spreadsheets cannot express null.
_EMPTY_IS_NONE = re.compile(r"(.+_)?(url|email|id|key|at|in)|through|replay_of|actor_type|kind")
_MAX_PROBLEMS = 20
_MESSAGES = {
    "dict_type": "must be a JSON object",
    "extra_forbidden": "is not a known field or parameter",
    "literal_error": "must be {expected}",
    "list_type": "must be a list",
    "missing": "is required",
    "model_type": "must be a JSON object",
    "string_too_long": "must be at most {max_length} characters",
    "string_type": "must be text",
    "string_unicode": "must be valid Unicode text",
    "too_long": "must have at most {max_length} items",
    "too_short": "must not be empty",
    "tuple_type": "must be a list",
}


def snake_case(name: str) -> str:
    """Convert a camelCase name to snake_case, and `organization_id` to `org_id`."""
    snake = name if name.islower() else _CAPITAL.sub(lambda match: f"_{match[0].lower()}", name)
    return "org_id" if snake == "organization_id" else snake


def flag(value: object) -> bool:
    """Accept true and false in any letter case, or 1 and 0."""
    word = str(value).lower()
    if word not in ("true", "false", "1", "0"):
        raise ValueError("must be true or false")
    return word in ("true", "1")


def from_json(text: str | bytes) -> Any:
    """Parse JSON. Bytes can be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        return json.loads(
            text, parse_constant=_no_constant, parse_int=_integer, object_pairs_hook=_object
        )
    except RecursionError:
        raise ValueError("is nested too deeply") from None
    except UnicodeDecodeError:
        raise ValueError("must be encoded as UTF-8 or UTF-16") from None
    except ValueError as error:
        raise ValueError(f"is not valid JSON: {error}") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for name, value in pairs:
        if members.setdefault(name, value) != value:
            raise ValueError(f"`{texts.as_name(name)}` is given twice with different values")
    return members


def _no_constant(word: str) -> NoReturn:
    raise ValueError(f"{word} is not a JSON number")


def _integer(digits: str) -> int:
    try:
        return int(digits)
    except ValueError:
        raise ValueError(f"a number of {len(digits)} digits is too long") from None


def _if_text(convert: Callable[[str], str]) -> BeforeValidator:
    return BeforeValidator(lambda value: convert(value) if isinstance(value, str) else value)


Id = Annotated[str, Field(min_length=1, max_length=ids.MAX_LENGTH), BeforeValidator(ids.given_id)]
Flag = Annotated[bool, BeforeValidator(flag)]
Label = Annotated[str, Field(max_length=100)]
Name = Annotated[str, Field(max_length=200), _if_text(texts.valid_unicode)]
Kind = Annotated[ActorKind, _if_text(str.lower)]
Instant = Annotated[
    int,
    BeforeValidator(lambda text: math.ceil(times.from_text(text))),
    WithJsonSchema({"type": "string", "format": "date-time"}),
]


def _problem(error: ErrorDetails, input_name: str) -> Problem:
    """Convert a pydantic error to a `Problem`, worded in JSON's terms instead of Python's."""
    field = ".".join(map(texts.as_name, error["loc"])) or input_name
    if template := _MESSAGES.get(error["type"]):
        return Problem(field, template.format_map(error.get("ctx", {})))
    return Problem(field, error["msg"].removeprefix("Value error, "))


class Input(BaseModel):
    """A model that accepts camelCase names and aliases, and rejects unknown fields."""

    # With `defer_build`, a Lambda function builds only the validators that it uses.
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    aliases: ClassVar[dict[str, str]] = {}

    @classmethod
    def parse(cls, data: object, *, whole: str = "payload") -> Self:
        """Validate, reporting each invalid field. `whole` is what errors call the input itself."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            problems = [_problem(it, whole) for it in error.errors()[:_MAX_PROBLEMS]]
            # The cause is dropped because it quotes the input, which must not reach a log.
            raise ValidationFailed(*problems) from None

    def given(self) -> dict[str, Any]:
        """Return the fields that are not None."""
        return {name: value for name, value in vars(self).items() if value is not None}

    @model_validator(mode="before")
    @classmethod
    def _normalise_names(cls, data: object) -> object:
        if not isinstance(data, dict):
            return data
        normalised: dict[str, object] = {}
        for raw_name, raw in data.items():
            name = snake_case(raw_name)
            name = cls.aliases.get(name, name)
            field = cls.__pydantic_fields__.get(name)
            optional = field and not field.is_required()
            value = None if raw == "" and optional and _EMPTY_IS_NONE.fullmatch(name) else raw
            if field is None:
                normalised[raw_name] = value
            elif value is None and (field.default is not None or name in normalised):
                continue
            elif normalised.get(name) not in (None, value):
                cls.reject(name, f"is given twice with different values, once as `{raw_name}`")
            else:
                normalised[name] = value
        return normalised

    @classmethod
    def reject(cls, field: str, message: str) -> NoReturn:
        """Fail a check that spans several fields, naming the field that the caller should fix."""
        cause = {"error": ValueError(message)}
        raise ValidationError.from_exception_data(
            cls.__name__, [{"type": "value_error", "loc": (field,), "input": None, "ctx": cause}]
        )


class Addressed(Input):
    """Input that names an inbox."""

    org_id: Id = DEFAULT_ORG
    user_id: Id

    @property
    def owner(self) -> Owner:
        return Owner(self.org_id, self.user_id)
