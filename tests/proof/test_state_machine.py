import pytest
from hypothesis import Phase

from tests.proof.machine import run_machine
from tests.proof.sabotage import (
    drop_the_expiry_check,
    drop_the_idempotency_record,
    drop_the_keys_pointer,
    drop_the_timer,
    drop_the_timers_check_of_the_table,
    drop_the_version_condition,
)


def test_an_inbox_behaves_as_a_plain_one_whatever_happens_to_it(world):
    run_machine(world)


@pytest.mark.slow
@pytest.mark.parametrize(
    "sabotage",
    [
        drop_the_version_condition,
        drop_the_idempotency_record,
        drop_the_expiry_check,
        drop_the_keys_pointer,
        drop_the_timer,
        drop_the_timers_check_of_the_table,
    ],
)
def test_the_same_run_catches_a_broken_safeguard(world, monkeypatch, sabotage):
    sabotage(monkeypatch)
    with pytest.raises(AssertionError):
        run_machine(world, phases=[Phase.generate], report_multiple_bugs=False)
