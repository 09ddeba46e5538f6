"""Cases, checkpoints and results that are never written again: a change must open them.

The checkpoints sea-bed, column and differences are of format version 1. Of version 2, companion is from the finite
differences' first run of a shot, and refined from the elements' last. The checkpoint lossy has substeps and
attenuation in both phases.
"""

import shutil
import struct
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


def fnv1a(data):
    value = 0xCBF29CE484222325
    for byte in data:
        value = (value ^ byte) * 0x100000001B3 % 2**64
    return value


def copy_with_time_step(factor):
    """The checkpoint differences, as if its step had been that much longer. It has only a fingerprint of the step."""
    stored = load(STORED / "differences.h5").attributes
    dt = stored["dt"] * factor
    plan = fnv1a(struct.pack("=Qdiq", 0, dt, stored["time_order"], stored["unknowns"]))
    old = (STORED / "differences.checkpoint").read_bytes()
    new = old[:24] + struct.pack("=Q", plan) + old[32:-8]
    Path("a.checkpoint").write_bytes(new + struct.pack("=Q", fnv1a(new)))
    shutil.copy(STORED / "differences.toml", "a.toml")
    return dt


@pytest.mark.parametrize("factor", [1 + 5e-16, 1 - 3e-7, 1 + 9e-7])
def test_a_checkpoint_without_a_plan_keeps_the_time_step_that_other_kernels_found(undula, factor):
    dt = copy_with_time_step(factor)
    assert "resuming from a.checkpoint" in undula("--resume")
    assert load("a.h5").attributes["dt"] == dt


def test_a_checkpoint_without_a_plan_is_refused_if_its_time_step_differs_by_more_than_rounding(undula):
    copy_with_time_step(1 + 1e-5)
    assert "another mesh or time step" in undula("--resume", status=2)
