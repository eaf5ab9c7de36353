"""The check behind `--every-handler`: each handler has a quick test in which it succeeds."""

import pytest

from bellpull_dev import ROOT

PROPERTY = "handlers"
# It runs every function on its sample event, so it would satisfy the check for any handler.
SAMPLES = "tests/functions/test_events.py"


class HandlerCoverage:
    """Reads the tests' reports, so that it also sees what ran in xdist workers."""

    def __init__(self):
        self.untested = {path.parent.name for path in ROOT.glob("functions/*/handler.py")}

    def pytest_runtest_logreport(self, report):
        if "quick" in report.keywords and not report.nodeid.startswith(SAMPLES):
            self.untested -= set(dict(report.user_properties).get(PROPERTY, ()))

    def pytest_sessionfinish(self, session):
        # After a failure or an interruption, some tests may not have reached their handler.
        if self.untested and session.exitstatus == pytest.ExitCode.OK:
            names = ", ".join(sorted(self.untested))
            session.config.pluginmanager.get_plugin("terminalreporter").write_line(
                f"\nNo quick test gets a successful result from: {names}."
                "\nAdd one in tests/functions that runs on the in-memory table.",
                red=True,
            )
            session.exitstatus = pytest.ExitCode.TESTS_FAILED
