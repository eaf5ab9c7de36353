import pytest


@pytest.mark.slow
def test_the_bundle_is_current_small_typed_and_passes_its_unit_tests(npm):
    result = npm("run", "check")

    assert result.returncode == 0, result.stdout + result.stderr
