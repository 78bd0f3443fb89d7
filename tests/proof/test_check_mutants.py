"""``check`` catches a change to any field of a table, unless it means the same."""

import pytest

from tests.proof.mutants import assert_every_field_is_guarded


# Between them these have every key. The soak takes the other tables too.
@pytest.mark.parametrize("name", ["discrete", "no order", "nested", "uniform"])
@pytest.mark.slow
def test_every_mutant_is_caught_or_means_the_same(tmp_path, name):
    assert_every_field_is_guarded(tmp_path, name)
