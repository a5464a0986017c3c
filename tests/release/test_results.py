"""The same results as the release, in no more clocks."""

import pytest

from release import observe
from release.observe import PRESETS, RECORDED

_, *BLOCKS = (RECORDED / "results.txt").read_text().split("\n\n")
CASES = {case: [pair.split() for pair in pairs] for case, *pairs in map(str.splitlines, BLOCKS)}


def named(row):
    return dict(zip(observe.COLUMNS, row.split(","), strict=True))


@pytest.mark.parametrize("case", CASES)
def test_results_are_the_releases(case):
    pairs = zip(observe.results(case), CASES[case], strict=True)
    for number, ((psnr, *rows), (released_psnr, *released_rows)) in enumerate(pairs, 1):
        for row, released in zip(rows, released_rows, strict=True):
            assert named(row) == named(released), f"pair {number}: {row}, released as {released}"
        assert psnr == released_psnr, f"the PSNR of pair {number}"


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_takes_no_more_clocks_than_in_the_release(preset, tmp_path):
    today, limits = observe.clocks(preset, tmp_path), observe.recorded("clocks")[preset]
    slower = [
        f"{name}: {today[name]:.3f}, released as {limit:.3f}"
        for name, limit in limits.items()
        if today[name] > limit * (1 + 1e-9)
    ]
    assert not slower, "; ".join(slower)
