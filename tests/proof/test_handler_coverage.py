"""The check behind `--every-handler` can fail."""

import re
import subprocess
import sys

from bellpull_dev import ROOT, template

# Each of the last two invokes mark_read: on its sample event, and without a credential.
TESTS = [
    "test_openapi.py",
    "test_events.py::test_each_function_does_its_work_on_its_sample_event[mark_read]",
    "test_credentials.py::test_every_route_but_the_public_ones_needs_a_credential[memory]",
]


def test_it_names_each_handler_that_only_ran_on_its_sample_or_rejected_a_request():
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "--every-handler"]
    command += [f"tests/functions/{it}" for it in TESTS]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    named = re.search(r"successful result from: (.*)\.", done.stdout)
    assert (done.returncode, bool(named)) == (1, True), done.stdout + done.stderr
    assert set(named[1].split(", ")) == template.functions().keys() - {"get_openapi"}
