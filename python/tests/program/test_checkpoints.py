import fcntl
import os
import random
import signal
import time
from pathlib import Path

import pytest
from support.compare import largest_magnitude

from undula import load

# Small steps make a run of many batches, which lasts a few tenths of a second.
LONG = ["solver.dt=2e-5", "output.snapshot_times=[0.01, 0.3]", "output.checkpoint_interval=0.01"]


def contents(stem):
    """The bytes of all traces and snapshots."""
    results = [load(f"{stem}-000{shot}.h5") for shot in (1, 2)]
    arrays = [
        array
        for one in results
        for array in (one.receivers["line"].quantities["pressure"].values, one.snapshots.pressure)
    ]
    assert all(largest_magnitude(array) > 0 for array in arrays), "NaNs and silence have equal bytes too"
    return [array.tobytes() for array in arrays]


def wait_for(process, name):
    while not Path(name).exists():
        assert process.poll() is None, process.communicate()
        time.sleep(0.001)


def stopped(undula, settings=LONG, number=signal.SIGTERM, checkpoint="a-0001.checkpoint"):
    process = undula.start(settings=settings)
    wait_for(process, checkpoint)
    process.send_signal(number)
    messages = process.communicate()[1]
    assert process.returncode == 1
    assert f"add --resume to go on from the checkpoint {checkpoint}" in messages
    return Path(checkpoint).read_bytes()


@pytest.mark.parametrize("losses", [[], ["layer.qp=20", "attenuation.reference_frequency=10"]])
@pytest.mark.parametrize(("method", "number"), [("fem", signal.SIGINT), ("fdm", signal.SIGTERM)])
def test_a_stopped_survey_resumes_bit_for_bit_on_other_threads(undula, monkeypatch, method, number, losses):
    monkeypatch.setenv("OMP_WAIT_POLICY", "passive")  # other tests may be using the cores
    settings = [*LONG, *losses, f"solver.method={method}"]
    assert "there is no checkpoint" in undula("-o", "whole.h5", "--resume", settings=settings)
    stopped(undula, settings, number, "a-0002.checkpoint")
    messages = undula("--resume", "--threads", "2", settings=settings)
    assert "skipping 1 of 2" in messages
    assert "resuming from a-0002.checkpoint" in messages
    assert contents("a") == contents("whole")
    assert not list(Path().glob("*.checkpoint"))


def test_a_second_signal_ends_a_process_that_is_still_stopping(undula):
    reader, writer = os.pipe()
    os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))  # so that its last message holds it up
    process = undula.start(settings=LONG, stderr=writer)
    wait_for(process, "a-0001.checkpoint")
    process.terminate()
    time.sleep(0.5)
    assert process.poll() is None
    process.send_signal(signal.SIGINT)
    assert process.wait(timeout=20) == -signal.SIGINT
    os.close(reader)
    os.close(writer)


def progress():
    """The complete shots, and the step of the checkpoint of the next."""
    done = len([load(file) for file in Path().glob("a-*.h5")])
    checkpoint = Path(f"a-000{done + 1}.checkpoint")
    return done, int.from_bytes(checkpoint.read_bytes()[32:40], "little") if checkpoint.exists() else 0


def test_killing_at_random_moments_loses_nothing(undula):
    settings = [*LONG, "output.checkpoint_interval=1e-4"]
    start = time.monotonic()
    undula("-o", "whole.h5", settings=settings)
    span, chance, kills = (time.monotonic() - start) / 8, random.Random(5), 0
    while True:
        before = progress()
        process = undula.start("--resume", settings=settings)
        time.sleep(chance.uniform(0, span * 1.03**kills))
        process.kill()
        messages = process.communicate()[1]
        if process.returncode == 0:
            break
        assert process.returncode == -signal.SIGKILL, messages
        assert progress() >= before
        assert len(list(Path().glob(".undula-*"))) <= 1
        kills += 1
    assert kills >= 3
    assert contents("a") == contents("whole")
    for shot in (1, 2):
        assert Path(f"a-000{shot}.line.sgy").read_bytes() == Path(f"whole-000{shot}.line.sgy").read_bytes()
    assert not [*Path().glob(".undula-*"), *Path().glob("*.checkpoint*")]


def test_a_checkpoint_of_another_case_or_a_damaged_one_is_refused_and_kept(undula):
    checkpoint = stopped(undula)
    other = [*LONG, "layer.0.vp=1501"]
    assert "a checkpoint of another case" in undula("--resume", settings=other, status=2)
    damaged = checkpoint[:500] + bytes([checkpoint[500] ^ 1]) + checkpoint[501:]
    Path("a-0001.checkpoint").write_bytes(damaged)
    assert "its checksum does not match" in undula("--resume", settings=LONG, status=2)
    Path("a-0001.checkpoint").write_bytes(checkpoint)
    assert "is kept as a-0001.checkpoint.kept-1" in undula(settings=other)
    assert Path("a-0001.checkpoint.kept-1").read_bytes() == checkpoint


def test_a_run_without_resume_warns_and_never_sets_a_checkpoint_back(undula):
    process = undula.start(settings=LONG)
    while progress() < (0, 10_000):
        assert process.poll() is None
    process.terminate()
    process.communicate()
    before = progress()
    process = undula.start(settings=LONG)
    assert "which --resume would go on from" in process.stderr.readline()
    time.sleep(0.03)
    process.terminate()
    process.communicate()
    assert progress() >= before


def test_a_full_disk_loses_neither_checkpoint_nor_result(undula):
    undula(settings=["layer.0.vp=1600"])
    stopped(undula)
    before = {file: file.read_bytes() for file in Path().iterdir()}
    messages = undula("--resume", settings=LONG, file_limit=4096, status=1)
    assert "warning: no checkpoint at step" in messages
    assert "error: a-0001.h5: cannot write the file" in messages
    assert {file: file.read_bytes() for file in Path().iterdir()} == before
    assert "resuming" in undula("--resume", settings=LONG)


def test_a_gather_that_cannot_be_written_leaves_the_earlier_one(undula):
    undula()
    Path("a-0001.line.sgy").write_bytes(earlier := Path("a-0002.line.sgy").read_bytes())
    assert "a-0001.line.sgy: cannot write the file" in undula(file_limit=len(earlier) - 1, status=1)
    assert Path("a-0001.line.sgy").read_bytes() == earlier


def test_a_run_outlives_checkpoints_that_do_not_fit(undula):
    settings = ["solver.size=1.5", "output.mesh=false", "output.checkpoint_interval=0.001"]
    assert "warning: no checkpoint at step" in undula(settings=settings, file_limit=100_000)
    assert load("a-0002.h5").attributes["shot"] == 2
