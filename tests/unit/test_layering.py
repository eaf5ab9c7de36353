"""Imports run one way: from the functions, down through the layer's packages."""

import ast
import subprocess
import sys
from importlib import import_module

import pytest

from bellpull import _moved
from bellpull_dev import ROOT

LAYER = ROOT / "layers/shared/bellpull"
# The parts of each package, the lowest row first. A part imports only from earlier rows.
ROWS = {
    "bellpull": [
        {"_moved"},
        {"model"},
        {"runtime"},
        {"table"},
        {"inbox"},
        {"sockets", "channels"},
        {"access", "audience"},
        {"http"},
    ],
    "bellpull.model": [
        {"errors", "ids", "times"},
        {"content", "delivery"},
        {"inbox"},
        {"api", "sends"},
    ],
    "bellpull.channels": [{"senders"}, {"bus", "outbox", "email", "push"}],
}
PARTS = [(package, it) for package, rows in ROWS.items() for row in rows for it in sorted(row)]


def sources(name):
    path = LAYER.parent / name.replace(".", "/")
    return sorted(path.rglob("*.py")) if path.is_dir() else [path.with_suffix(".py")]


def module_names(root):
    return [".".join(it.relative_to(root).with_suffix("").parts) for it in root.rglob("*.py")]


def imports(paths):
    found = set()
    for node in (node for path in paths for node in ast.walk(ast.parse(path.read_text()))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            found |= {start + name.name for name in node.names}
    return found


def parts_of(package, names):
    inside = (it.removeprefix(f"{package}.") for it in names if it.startswith(f"{package}."))
    return {it.partition(".")[0] for it in inside}


@pytest.mark.parametrize("package", ROWS)
def test_every_module_has_a_row(package):
    assert parts_of(package, module_names(LAYER.parent)) == {"__init__"}.union(*ROWS[package])


@pytest.mark.parametrize(("package", "part"), PARTS)
def test_a_part_imports_only_from_the_rows_below_it(package, part):
    row = next(number for number, parts in enumerate(ROWS[package]) if part in parts)
    used = parts_of(package, imports(sources(f"{package}.{part}")))
    assert used <= {part}.union(*ROWS[package][:row])


def test_importing_a_package_loads_none_of_its_modules():
    inits = [it for it in module_names(LAYER.parent) if it.endswith(".__init__")]
    packages = sorted(it.removesuffix(".__init__") for it in inits)
    code = f"import sys, {', '.join(packages)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert sorted(it for it in loaded if it.startswith("bellpull") and "._" not in it) == packages


def test_the_command_line_loads_no_dependency_that_only_the_service_has():
    code = "import sys, bellpull_cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"aws_lambda_powertools", "pydantic"} & set(loaded)


def test_every_module_of_a_release_is_found_by_its_old_name(any_release):
    for name in module_names(any_release / "layers/shared"):
        module = import_module(name.removesuffix(".__init__"))
        assert module is sys.modules[module.__name__], "a second copy would have its own state"


def test_a_name_that_never_was_is_still_an_import_error():
    with pytest.raises(ModuleNotFoundError):
        import_module("bellpull.nothing")
    with pytest.raises(ImportError):
        from bellpull.inbox import Nothing  # noqa: F401


def test_the_projects_own_code_uses_no_old_name():
    folders = [LAYER, ROOT / "functions", ROOT / "tools", ROOT / "tests"]
    used = imports(path for folder in folders for path in folder.rglob("*.py"))
    old = tuple(f"bellpull.{name.replace(':', '.')}." for name in _moved._MOVED)
    assert [name for name in used if f"{name}.".startswith(old)] == []


def test_the_rules_have_neither_aws_nor_a_clock():
    used = imports(sources("bellpull.model"))
    assert not {it.partition(".")[0] for it in used} & {"boto3", "botocore", "os", "random"}
    assert {it for it in used if it.partition(".")[0] == "time"} == {"time.gmtime", "time.strftime"}
