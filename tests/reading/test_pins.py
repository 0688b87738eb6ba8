"""A column that says whether a job is pinned, and not when."""

import pytest

import smsp


def read(pinned, **columns):
    return smsp.read({"id": ["A", "B"], "duration": [2, 2], "pinned": pinned, **columns})


@pytest.mark.parametrize("flags", [[False, False], [None, False], ["no", "nein"], [0, 0], ["FALSE", ""]])
def test_false_pins_nothing(flags):
    assert (read(flags).fixed_starts, read(flags).warnings) == (None, ())


def test_true_pins_a_job_to_its_start():
    instance = read([True, False], start=[5, 9])
    assert (instance, instance.warnings) == (smsp.Instance([2, 2], names=["A", "B"], fixed_starts=[5, None]), ())


def test_true_needs_a_start():
    assert "pins jobs but not to a time" in read([True, False]).warnings[0]
    with pytest.raises(smsp.InputError, match="the start is missing, but 'pinned' pins the job"):
        read([True, False], start=[None, 9])


@pytest.mark.parametrize(("cells", "starts"), [([0, 5], [0, 5]), ([False, 7], [None, 7])])
def test_times_stay_times(cells, starts):
    assert read(cells) == smsp.Instance([2, 2], names=["A", "B"], fixed_starts=starts)
