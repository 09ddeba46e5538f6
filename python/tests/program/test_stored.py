"""Cases, checkpoints and results of format version 1. They are never written again: a change must open them."""

import shutil
from pathlib import Path

import pytest
from support.compare import relative_misfit

from undula import load

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("name", ["sea-bed", "column"])
def test_a_stored_checkpoint_resumes_to_its_stored_result(undula, name):
    for suffix in (".toml", ".checkpoint"):
        shutil.copy(STORED / f"{name}{suffix}", f"a{suffix}")
    assert "resuming from a.checkpoint" in undula("--resume")
    found = load("a.h5").receivers
    for group, expected in load(STORED / f"{name}.h5").receivers.items():
        for quantity, traces in expected.quantities.items():
            assert relative_misfit(found[group].quantities[quantity].values, traces.values) < 1e-8
