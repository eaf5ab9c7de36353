"""A short run of the simulation, and that it fails without each safeguard."""

import re
import subprocess
import sys

import pytest

from bellpull_dev import ROOT


def soak(*options):
    command = [sys.executable, "-m", "tests.proof.soak", "--processes", "1", *options]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    return done.returncode, done.stdout


def test_no_promise_is_broken_under_any_kind_of_fault():
    status, said = soak("--operations", "6000")
    *_, done, faults, verdict = said.splitlines()
    assert status == 0, said
    assert re.match(r"Passed: 6,\d{3} operations, [\d,]+ faults", verdict)
    assert [it for it in ("commits", "mails", "pushes") if it not in done] == []
    kinds = ("stale read", "conflict", "throttling", "lost reply", "death", "skew", "late", "twice")
    assert [it for it in kinds if it not in faults] == []


@pytest.mark.slow
def test_a_seed_gives_the_same_run_on_any_number_of_cores_and_another_gives_another():
    first, again, other = (
        soak("--operations", "400", "--seed", seed, "--processes", cores)
        for seed, cores in ("51", "52", "61")
    )
    assert first == again
    assert first[1].rpartition(" ")[2] != other[1].rpartition(" ")[2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("safeguard", "symptom"),
    [
        ("head-condition", "version should be|The table has|The counts are"),
        (
            "entry-condition",
            "should have got|cannot do as|The table has|The counts are|two shelves",
        ),
        ("idempotency-record", "arrived twice"),
        ("key-pointer", "The table has|At no moment was nothing"),
        ("timer-check", "woke before its time"),
    ],
)
def test_it_fails_without_a_safeguard_and_says_how_to_see_that_again(safeguard, symptom):
    status, said = soak("--operations", "20000", "--without", safeguard)
    [failure] = re.findall(rf"(?m)^FAILED: .*(?:{symptom}).*", said)
    assert status == 1
    assert failure in soak(*re.search(r'ARGS="(.*)"', said)[1].split())[1]
