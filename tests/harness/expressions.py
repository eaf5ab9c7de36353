"""DynamoDB's conditions and updates, as far as the layer uses them. Any other form is an error."""

import operator
import re
from functools import cache

from moto.dynamodb.parsing.reserved_keywords import ReservedKeywords

_WORDS = re.compile(r"[#:]?\w+|<=|>=|\S")
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Refusal(Exception):
    """An error that a service answers with."""

    def __init__(self, code, message="", **more):
        super().__init__(f"{code}: {message}")
        self.code, self.more = code, more


def require(holds, message):
    if not holds:
        raise Refusal("ValidationException", message)


@cache
def placeholders(*expressions):
    return {word for it in expressions for word in _WORDS.findall(it) if word[0] in "#:"}


@cache
def condition(text):
    """Give a function that tells of an item and the placeholders' meanings whether it holds."""
    reader = _Reader(text)
    holds = reader.alternatives()
    require(not reader.words, text)
    return holds


@cache
def update(text):
    """Give a function from an item and the placeholders' meanings to the item as it is to be."""
    reader, actions, verbs = _Reader(text), [], ["SET", "REMOVE", "ADD"]
    while reader.words:
        require((verb := reader.words.pop()) in verbs, text)
        verbs.remove(verb)
        actions.append(reader.action(verb))
        while reader.skip(","):
            actions.append(reader.action(verb))

    def apply(item, given):
        changes = {name(given): value(item, given) for name, value in actions}
        require(len(changes) == len(actions) and not {"pk", "sk"} & changes.keys(), text)
        return {name: value for name, value in (item | changes).items() if value}

    return apply


class _Reader:
    def __init__(self, text):
        self.words = _WORDS.findall(text)[::-1]

    def skip(self, word):
        return self.words[-1:] == [word] and self.words.pop()

    def expect(self, word):
        require(self.skip(word), f"{word} is missing")

    def alternatives(self):
        first = self.conjunction()
        if not self.skip("OR"):
            return first
        rest = self.alternatives()
        return lambda *on: first(*on) or rest(*on)

    def conjunction(self):
        first = self.test()
        if not self.skip("AND"):
            return first
        rest = self.conjunction()
        return lambda *on: first(*on) and rest(*on)

    def test(self):
        if self.skip("("):
            inner = self.alternatives()
            self.expect(")")
            return inner
        for word, (arity, holds) in _TESTS.items():
            if self.skip(word):
                return self.call(holds, arity)
        left, sign, right = self.operand(), self.words.pop(), self.operand()
        require(sign == "=" or sign in _ORDERS, sign)
        return lambda *on: _compare(left(*on), sign, right(*on))

    def call(self, function, arity):
        arguments = []
        for opening in "(,"[:arity]:
            self.expect(opening)
            arguments.append(self.operand())
        self.expect(")")
        return lambda *on: function(*[it(*on) for it in arguments])

    def operand(self):
        if self.skip("size"):
            return self.call(lambda it: it and {"N": str(len(it["SS"]))}, 1)
        if self.skip("if_not_exists"):
            return self.call(lambda present, otherwise: present or otherwise, 2)
        if self.words[-1].startswith(":"):
            word = self.words.pop()
            return lambda _, given: given[word]
        name = self.name()
        return lambda item, given: item.get(name(given))

    def name(self):
        require(self.words, "a name is missing")
        word = self.words.pop()
        require(word.upper() not in ReservedKeywords.get_reserved_keywords(), f"{word} is reserved")
        return lambda given: given[word] if word[0] == "#" else word

    def action(self, verb):
        name = self.name()
        if verb == "REMOVE":
            return name, lambda *_: None
        if verb == "SET":
            self.expect("=")
            return name, self.operand()
        amount = self.operand()
        return name, lambda item, given: _add(item.get(name(given)), amount(item, given))


_TESTS = {
    "attribute_exists": (1, bool),
    "attribute_not_exists": (1, operator.not_),
    "contains": (2, lambda whole, part: bool(whole) and part["S"] in whole["SS"]),
}


def _compare(left, sign, right):
    if not (left and right) or left.keys() != right.keys():
        return False
    [(tag, one)], [other] = left.items(), right.values()
    plain = {"N": int, "SS": set}.get(tag, lambda it: it)
    return _ORDERS.get(sign, operator.eq)(plain(one), plain(other))


def _add(present, amount):
    if not present:
        return amount
    require(present.keys() == amount.keys(), "ADD meets another type")
    if "N" in amount:
        return {"N": str(int(present["N"]) + int(amount["N"]))}
    return {"SS": sorted({*present["SS"], *amount["SS"]})}
