"""Races SPECFEM2D to an error of 1e-3 on a dipping interface: whole process, one thread each.

    race_specfem2d.py BUILD SPECFEM2D

BUILD is Undula's build folder. SPECFEM2D is a checkout in which bin/xmeshfem2D and bin/xspecfem2D are built; its
DATA/Par_file and DATA/SOURCE serve as templates. Needs NumPy, SciPy and h5py.
"""

import argparse
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import make_interp_spline

CASE = Path(__file__).resolve().parents[1] / "cases" / "long-dip.toml"
DEPTH = 2400  # SPECFEM2D's z begins at the bottom
SLOPE = -0.173648177667 / 0.984807753012
DELAY = 0.06
LEAD = 1.2 / 25  # SPECFEM2D starts this long before the wavelet's peak


def filled(template: Path, values: dict[str, object], rows: dict[str, list[str]]) -> str:
    """The template with other values, other rows under its tables' counts, and only its first set of receivers."""
    lines = []
    seen = set()
    for line in template.read_text().splitlines():
        match = re.match(r"(\w+)\s*=", line)
        if match is None or match[1] in seen:
            continue
        key = match[1]
        seen.add(key)
        if key in rows:
            lines += [f"{key} = {len(rows[key])}", *rows[key]]
        elif key in values:
            value = values[key]
            lines.append(f"{key} = {f'.{str(value).lower()}.' if isinstance(value, bool) else value}")
        else:
            lines.append(line)
    return "\n".join(lines) + "\n"


def write_input(specfem: Path, folder: Path, size: float, dt: float) -> None:
    """Cells of that size above the interface and rows twice as tall below, with the symplectic scheme."""
    (folder / "DATA").mkdir()
    (folder / "OUTPUT_FILES").mkdir()
    columns, above, below = round(3600 / size), round(1150 / size), round(1250 / (2 * size))
    heights = [(0, 0), (1250 - 1800 * SLOPE, 1250 + 1800 * SLOPE), (DEPTH, DEPTH)]
    surfaces = "".join(f"2\n0 {left}\n3600 {right}\n" for left, right in heights)
    (folder / "DATA" / "interfaces.dat").write_text(f"3\n{surfaces}{below}\n{above}\n")

    switched_off = (
        "PML_BOUNDARY_CONDITIONS absorbbottom absorbright absorbtop absorbleft record_at_surface_same_vertical "
        "save_binary_seismograms_single output_color_image output_postscript_snapshot"
    )
    values: dict[str, object] = dict.fromkeys(switched_off.split(), False)
    values |= {"NSTEP": round((0.9 - DELAY + LEAD) / dt) + 3, "DT": dt, "time_stepping_scheme": 3, "NGNOD": 4}
    values |= {"seismotype": 4, "USE_TRICK_FOR_BETTER_PRESSURE": True, "nreceiversets": 1, "nrec": 15}
    values |= {"xdeb": 1700, "xfin": 2400, "zdeb": DEPTH - 900, "zfin": DEPTH - 900}
    values |= {"interfacesfile": "interfaces.dat", "xmax": 3600, "nx": columns}
    values |= {"NTSTEP_BETWEEN_OUTPUT_INFO": 100000, "NTSTEP_BETWEEN_OUTPUT_IMAGES": 100000}
    rows = {
        "nbmodels": [f"{i + 1} 1 1000 {vp} 0 0 0 9999 9999 0 0 0 0 0 0" for i, vp in enumerate((3000, 1500))],
        "nbregions": [f"1 {columns} 1 {below} 1", f"1 {columns} {below + 1} {below + above} 2"],
    }
    (folder / "DATA" / "Par_file").write_text(filled(specfem / "DATA" / "Par_file", values, rows))
    source: dict[str, object] = {"xs": 1400, "zs": DEPTH - 900, "time_function_type": 3, "f0": 25, "factor": 1}
    (folder / "DATA" / "SOURCE").write_text(filled(specfem / "DATA" / "SOURCE", source, {}))


def seconds_of(folder: Path, *command: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True, env=os.environ | {"OMP_NUM_THREADS": "1"})
    return time.perf_counter() - start


def specfem_traces(folder: Path, times: NDArray[np.float64]) -> NDArray[np.float64]:
    """With a Gaussian source and its option for better pressure, SPECFEM2D gives our traces over vp squared."""
    traces = np.zeros((15, len(times)))
    for trace, file in zip(traces, sorted((folder / "OUTPUT_FILES").glob("*.semp")), strict=True):
        own_times, pressure = np.loadtxt(file).T
        own_times = DELAY + np.linspace(own_times[0], own_times[-1], len(own_times))
        begun = times >= own_times[0]
        trace[begun] = 1500**2 * make_interp_spline(own_times, pressure, k=7)(times[begun])
    return traces


def load(file: Path) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    with h5py.File(file) as result:
        return result["time"][:], result["receivers/line/pressure"][:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("build", type=lambda text: Path(text).resolve())
    parser.add_argument("specfem", type=lambda text: Path(text).resolve())
    parser.add_argument("--size", type=float, default=14, help="of SPECFEM2D's cells, m")
    parser.add_argument("--dt", type=float, default=8e-4, help="SPECFEM2D's step, s")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        seconds_of(folder, arguments.build / "perf" / "exact_traces", CASE, "exact.h5")
        times, exact = load(folder / "exact.h5")

        def report(label: str, seconds: float, traces: NDArray[np.float64]) -> None:
            error = np.abs(traces - exact).max() / np.abs(exact).max()
            print(f"{label:<28}{seconds:8.2f} s   error {error:.1e}   ratio {theirs / seconds:.1f}", flush=True)

        write_input(arguments.specfem, folder, arguments.size, arguments.dt)
        theirs = sum(seconds_of(folder, arguments.specfem / "bin" / name) for name in ("xmeshfem2D", "xspecfem2D"))
        report("SPECFEM2D", theirs, specfem_traces(folder, times))
        for label, skip in (("Undula", "true"), ("Undula, every cell active", "false")):
            command = (arguments.build / "undula", "run", CASE, "-o", "ours.h5", "--set", f"solver.skip_quiet={skip}")
            report(label, min(seconds_of(folder, *command) for _ in range(3)), load(folder / "ours.h5")[1])


if __name__ == "__main__":
    main()
