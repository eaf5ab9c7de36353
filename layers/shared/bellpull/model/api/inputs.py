"""Input as people send it: the base of every input model, and the kinds of field."""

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
# Links, addresses, ids and times, by their names. Forms and spreadsheets have no null for them.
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
    """Give the plain spelling of a name that may be in camelCase."""
    plain = name if name.islower() else _CAPITAL.sub(lambda at: f"_{at[0].lower()}", name)
    return "org_id" if plain == "organization_id" else plain


def flag(value: object) -> bool:
    """Accept true and false in any letter case, or 1 and 0."""
    word = str(value).lower()
    if word not in ("true", "false", "1", "0"):
        raise ValueError("must be true or false")
    return word in ("true", "1")


def from_json(text: str | bytes) -> Any:
    """Read JSON; as bytes, it may be in UTF-8, UTF-16 or UTF-32, with a byte-order mark or not."""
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


def _if_text(change: Callable[[str], str]) -> BeforeValidator:
    return BeforeValidator(lambda value: change(value) if isinstance(value, str) else value)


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


def _problem(found: ErrorDetails, whole: str) -> Problem:
    """Say it in JSON's words where pydantic would use Python's."""
    field = ".".join(map(texts.as_name, found["loc"])) or whole
    if wording := _MESSAGES.get(found["type"]):
        return Problem(field, wording.format_map(found.get("ctx", {})))
    return Problem(field, found["msg"].removeprefix("Value error, "))


class Input(BaseModel):
    """A model that takes camelCase and aliases, and refuses what it does not know."""

    # A function pays for building only the validators that it uses.
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    aliases: ClassVar[dict[str, str]] = {}

    @classmethod
    def parse(cls, data: object, *, whole: str = "payload") -> Self:
        """Validate, naming each bad field. `whole` is the name for the input itself."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            problems = [_problem(found, whole) for found in error.errors()[:_MAX_PROBLEMS]]
            # The cause is left off because it quotes the input, which must not reach a log.
            raise ValidationFailed(*problems) from None

    def given(self) -> dict[str, Any]:
        """Give the fields that have a value."""
        return {name: value for name, value in vars(self).items() if value is not None}

    @model_validator(mode="before")
    @classmethod
    def _use_plain_names(cls, data: object) -> object:
        if not isinstance(data, dict):
            return data
        plain: dict[str, object] = {}
        for given, sent in data.items():
            name = snake_case(given)
            name = cls.aliases.get(name, name)
            field = cls.__pydantic_fields__.get(name)
            optional = field and not field.is_required()
            value = None if sent == "" and optional and _EMPTY_IS_NONE.fullmatch(name) else sent
            if field is None:
                plain[given] = value
            elif value is None and (field.default is not None or name in plain):
                continue
            elif plain.get(name) not in (None, value):
                cls.reject(name, f"is given twice with different values, once as `{given}`")
            else:
                plain[name] = value
        return plain

    @classmethod
    def reject(cls, field: str, message: str) -> NoReturn:
        """Fail a check that spans fields, and still name the one to mend."""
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
        """Whose inbox it is."""
        return Owner(self.org_id, self.user_id)
