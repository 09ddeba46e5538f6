"""Cases, checkpoints and results that are never written again: a change must open them.

The checkpoints sea-bed, column and differences are of format version 1. Of version 2, companion is from the finite
differences' first run of a shot, and refined from the elements' last. The checkpoint lossy has substeps and
attenuation in both phases.
"""

import shutil
from pathlib import Path

import pytest
from support.compare import relative_misfit

from undula import load

STORED = Path(__file__).parent / "stored"


# The run that follows a companion is planned afresh, so it and the stored one only both meet the tolerance of 0.03.
@pytest.mark.parametrize(
    ("name", "misfit"),
    [*((name, 1e-8) for name in ("sea-bed", "column", "differences", "refined", "lossy")), ("companion", 0.06)],
)
def test_a_stored_checkpoint_resumes_to_its_stored_result(undula, name, misfit):
    for suffix in (".toml", ".checkpoint"):
        shutil.copy(STORED / f"{name}{suffix}", f"a{suffix}")
    assert "resuming from a.checkpoint" in undula("--resume")
    found = load("a.h5").receivers
    for group, expected in load(STORED / f"{name}.h5").receivers.items():
        for quantity, traces in expected.quantities.items():
            assert relative_misfit(found[group].quantities[quantity].values, traces.values) < misfit
