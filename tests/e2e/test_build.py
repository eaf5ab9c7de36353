"""What `sam build` makes, on the functions' own Python, with only the layer and boto3."""

import json
import shutil
import subprocess

import pytest

from bellpull_dev import ROOT, building, template

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not building.can_build(), reason="needs Linux and python3.13"),
]

LOAD = (
    "import handler, json, sys; assert callable(handler.handler); print(json.dumps([*sys.modules]))"
)
SERVE_NO_CALLER = {
    "push_events",
    "request_erasure",
    "erase_items",
    "deliver_broadcast",
    "send_email",
    "publish_events",
    "run_timers",
    "send_push",
    "note_bounce",
}
HAVE_THE_PUSH_KEY = {"send_push", "list_devices"}


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    """In an environment that is meant for other programs, all of which reaches the layer's make."""
    scratch = tmp_path_factory.mktemp("sam")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHON", str(another_python(scratch)))
        patch.setenv("MAKEFLAGS", f"-- PYTHON={another_python(scratch)}")
        patch.setenv("PYTHONPYCACHEPREFIX", str(scratch / "bytecode"))
        return building.sam_build(scratch)


def another_python(directory):
    """One that is not the functions' own, whichever runs these tests."""
    path = directory / "python"
    path.write_text("#!/bin/sh\necho cpython-311\n")
    path.chmod(0o755)
    return path


def test_without_the_functions_own_python_the_build_says_so(tmp_path):
    command = [shutil.which("make"), "-C", ROOT / "layers/shared", f"ARTIFACTS_DIR={tmp_path}"]
    environment = {"PATH": str(tmp_path), "PYTHON": str(another_python(tmp_path))}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode != 0
    assert "The layer needs Python 3.13" in done.stderr


def test_the_layer_has_what_is_imported_only_when_it_is_needed(build):
    code = (
        "import json; from bellpull.model.content import addresses, texts;"
        "print(json.dumps([addresses.in_ascii('x@stra\\xdfe.example'), texts.shortened('abc', 2)]))"
    )
    assert run(build, "send_email", code) == ["x@xn--strae-oqa.example", "a…"]


def test_the_layer_has_its_own_time_zones(build):
    code = "from bellpull.model.delivery.schedules import local; print(local(0, 'Asia/Tokyo').hour)"
    assert run(build, "send_email", code, PYTHONTZPATH="") == 9


def test_the_layer_reads_markdown(build):
    code = (
        "import json; from bellpull.model.content import markup;"
        "print(json.dumps(markup.parse('*a*', bool)['body']))"
    )
    assert run(build, "create_notification", code) == "a"


def run(build, function, code, **settings):
    environment = {"PYTHONPATH": build.import_path(function), **settings}
    command = [build.python, "-B", "-P", "-c", code]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("function", template.functions())
def test_a_handler_loads_and_imports_only_what_it_uses(build, function):
    loaded = set(run(build, function, LOAD))
    checks_credentials = hasattr(template.handler(function), "options")
    assert ("jwt" in loaded) is checks_credentials
    assert not {"bellpull.access.oidc", "idna", "regex", "markdown_it", "tzdata"} & loaded
    assert ("cryptography" in loaded) is (function in HAVE_THE_PUSH_KEY)
    if function in SERVE_NO_CALLER or function.endswith(("_socket", "_script", "_openapi")):
        assert "pydantic" not in loaded
    if function in ("get_script", "get_openapi"):
        # Powertools itself imports the bare package, to name itself in user agents.
        assert not {"botocore.client", "botocore.session"} & loaded


def test_the_layer_can_check_an_issuers_signature(build):
    known = "[*jwt.algorithms.get_default_algorithms()]"
    code = f"import handler, json, jwt, bellpull.access.oidc; print(json.dumps({known}))"
    assert {"RS256", "ES256"} <= set(
        run(build, "count_notifications", code, BELLPULL_OIDC_ISSUER="https://issuer.example")
    )


def test_certificates_are_loaded_only_if_something_uses_them(build):
    code = (
        "import handler, json, jwt, sys; key = 'k' * 32; part = 'cryptography.x509.name';"
        "jwt.decode(jwt.encode({}, key), key, ['HS256']); before = part in sys.modules;"
        "from cryptography import x509; x509.Name([]);"
        "print(json.dumps([before, part in sys.modules]))"
    )
    issuer = {"BELLPULL_OIDC_ISSUER": "https://issuer.example"}
    assert run(build, "count_notifications", code, **issuer) == [False, True]


def test_the_layer_ships_bytecode_that_holds_whatever_the_file_times(build):
    sources = list(build.layer.rglob("*.py"))
    assert build.layer / "bellpull/inbox/changing.py" in sources
    for source in sources:
        compiled = source.parent / "__pycache__" / f"{source.stem}.cpython-313.pyc"
        assert compiled.read_bytes()[4] == 0b01, "hash-based and unchecked"
