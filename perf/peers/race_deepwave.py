"""Races Deepwave on one 10 Hz shot over Marmousi, on one thread each, and measures the error of both.

    race_deepwave.py BUILD MARMOUSI [SPACING,DT,ORDER,TOP...]

TOP is the number of cells in the PML above the model, which waves graze; its other sides have 20.
MARMOUSI holds vp in km/s, as 1601 x 401 little-endian floats 7.5 m apart. The density is constant and all sides absorb,
since Deepwave has no exact free surface. The reference is a much finer run of Undula. Deepwave's time leaves out the
start of Python and PyTorch; Undula's is that of the whole process. Needs Deepwave, SciPy and h5py.
"""

import argparse
import importlib
import subprocess
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import RegularGridInterpolator

FREQUENCY, END, INTERVAL, SPACING = 10, 3, 0.004, 7.5
SOURCE, DEPTH, RECEIVERS = 7320, 30, range(3000, 6841, 60)  # on the points of any grid whose spacing divides 30 m

CASE = f"""
domain = {{ min = [0, -3000], max = [12000, 0] }}
layer = [{{ vp = {{ file = "vp.npy", origin = [0, 0], spacing = {SPACING} }} }}]
boundary.default = "absorbing"
source = [{{ position = [{SOURCE}, -{DEPTH}], frequency = {FREQUENCY}, delay = {1.5 / FREQUENCY} }}]
receivers = [{{ name = "line", positions = {[[x, -DEPTH] for x in RECEIVERS]} }}]
time = {{ end = {END}, sample_interval = {INTERVAL} }}
"""

Traces = NDArray[np.float64]


def run_undula(program: Path, folder: Path, *settings: str) -> tuple[float, Traces]:
    options = [word for setting in settings for word in ("--set", f"solver.{setting}")]
    start = time.perf_counter()
    command = [str(program), "run", "case.toml", "--threads", "1", *options]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    seconds = time.perf_counter() - start
    with h5py.File(folder / "case.h5") as result:
        return seconds, result["receivers/line/pressure"][:]


def run_deepwave(vp: NDArray[np.float32], spacing: float, dt: float, order: int, top: int) -> tuple[float, Traces]:
    deepwave, torch = importlib.import_module("deepwave"), importlib.import_module("torch")
    torch.set_num_threads(1)
    given = [SPACING * np.arange(count) for count in vp.shape]
    wanted = np.meshgrid(*(np.arange(0, axis[-1] + 1e-6, spacing) for axis in given), indexing="ij")
    model = torch.tensor(RegularGridInterpolator(given, vp)(np.stack(wanted, axis=-1)), dtype=torch.float32)
    stride = round(INTERVAL / dt)
    wavelet = deepwave.wavelets.ricker(FREQUENCY, round(END / dt) + 1, dt, 1.5 / FREQUENCY)
    start = time.perf_counter()
    traces = deepwave.scalar(
        model,
        spacing,
        dt,
        source_amplitudes=wavelet.reshape(1, 1, -1),
        source_locations=torch.tensor([[[round(SOURCE / spacing), round(DEPTH / spacing)]]]),
        receiver_locations=torch.tensor([[[round(x / spacing), round(DEPTH / spacing)] for x in RECEIVERS]]),
        accuracy=order,
        pml_freq=FREQUENCY,
        pml_width=[20, 20, top, 20],
    )[-1]
    return time.perf_counter() - start, traces[0, :, ::stride].double().numpy()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("build", type=lambda text: Path(text).resolve())
    parser.add_argument("marmousi", type=Path)
    parser.add_argument("settings", nargs="*", default=["15,0.001,8,60"], help="the step must divide 4 ms")
    arguments = parser.parse_args()
    vp = 1000 * np.fromfile(arguments.marmousi, "<f4").reshape(1601, 401)
    with tempfile.TemporaryDirectory() as name:
        folder, program = Path(name), arguments.build / "undula"
        np.save(folder / "vp.npy", vp)
        (folder / "case.toml").write_text(CASE)
        reference = run_undula(program, folder, "refinement=1.5")[1]

        def report(label: str, seconds: float, traces: Traces) -> None:
            error = np.abs(traces - reference).max() / np.abs(reference).max()
            print(f"{label:<32}{seconds:8.2f} s   error {error:.1e}", flush=True)

        for settings in ((), ("error_check=false",), ("tolerance=0.1",)):
            report(" ".join(("Undula", *settings)), *run_undula(program, folder, *settings))
        for setting in arguments.settings:
            spacing, dt, order, top = setting.split(",")
            seconds, traces = run_deepwave(vp, float(spacing), float(dt), int(order), int(top))
            scale = np.vdot(traces, reference) / np.vdot(traces, traces)  # its convention differs
            report(f"Deepwave {setting}", seconds, scale * traces)


if __name__ == "__main__":
    main()
