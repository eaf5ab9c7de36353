"""Imports run one way: from the functions, down through the layer's rooms."""

import ast
import subprocess
import sys
from importlib import import_module

import pytest

from bellpull import _moved
from bellpull_dev import ROOT

LAYER = ROOT / "layers/shared/bellpull"
FLOORS = [
    {"model"},
    {"runtime"},
    {"table"},
    {"inbox"},
    {"sockets", "channels"},
    {"access", "audience"},
    {"http"},
]
ROOMS = sorted(set().union(*FLOORS))


def imports(*folders):
    found = set()
    for path in (path for folder in folders for path in folder.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                found |= {start + name.name for name in node.names}
    return found


def test_every_module_is_in_a_room():
    homes = {path.relative_to(LAYER).parts[0] for path in LAYER.rglob("*.py")}
    assert sorted(it for it in homes if not it.startswith("_")) == ROOMS


@pytest.mark.parametrize("room", ROOMS)
def test_a_room_imports_only_from_those_below_it(room):
    floor = next(number for number, rooms in enumerate(FLOORS) if room in rooms)
    used = {it.split(".")[1] for it in imports(LAYER / room) if it.startswith("bellpull.")}
    assert used <= {room, "_moved"}.union(*FLOORS[:floor])


def test_entering_a_room_loads_none_of_its_modules():
    rooms = [f"bellpull.{room}" for room in ROOMS]
    code = f"import sys, {', '.join(rooms)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert sorted(it for it in loaded if it.startswith("bellpull.") and "._" not in it) == rooms


def test_every_module_of_the_release_is_found_by_its_old_name(release):
    for path in (release / "layers/shared").rglob("[a-z]*.py"):
        name = ".".join(path.relative_to(release / "layers/shared").with_suffix("").parts)
        module = import_module(name)
        assert module is sys.modules[module.__name__], "a second copy would have its own state"


def test_a_name_that_never_was_is_still_an_import_error():
    with pytest.raises(ModuleNotFoundError):
        import_module("bellpull.nothing")
    with pytest.raises(ImportError):
        from bellpull.inbox import Nothing  # noqa: F401


def test_the_projects_own_code_uses_no_old_name():
    used = imports(LAYER, ROOT / "functions", ROOT / "tools", ROOT / "tests")
    old = tuple(f"bellpull.{name.replace(':', '.')}." for name in _moved._MOVED)
    assert [name for name in used if f"{name}.".startswith(old)] == []


def test_the_rules_have_neither_aws_nor_a_clock():
    used = imports(LAYER / "model")
    assert not {it.partition(".")[0] for it in used} & {"boto3", "botocore", "os", "random"}
    assert {it for it in used if it.partition(".")[0] == "time"} == {"time.gmtime", "time.strftime"}
