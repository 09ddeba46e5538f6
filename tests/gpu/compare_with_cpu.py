"""Runs small cases with a GPU's build and with a CPU's, and compares their traces and derivatives.

Each build needs the solver for Python. With --emulator, the GPU's build must link CUDA's runtime as a shared library.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from trials import Trial, all_trials

PACKAGE = Path(__file__).resolve().parents[2] / "python"
TRIALS = {trial.name: trial for trial in all_trials()}


def arrays_of(trial: Trial) -> dict[str, Any]:
    import undula  # of the build that this process was started for

    def traces(result: undula.Result) -> dict[str, dict[str, Any]]:
        groups = result.receivers.items()
        return {name: {kind: own.values for kind, own in group.quantities.items()} for name, group in groups}

    def flat(label: str, groups: dict[str, dict[str, Any]]) -> dict[str, Any]:
        return {f"{label} {name} {kind}": values for name, group in groups.items() for kind, values in group.items()}

    if not trial.bounds:
        results = enumerate(undula.run_shots(trial.case, threads=1))
        return {name: values for shot, result in results for name, values in flat(str(shot), traces(result)).items()}
    simulation = undula.Simulation(trial.case, trial.bounds, threads=1, memory=trial.memory)
    forward = traces(simulation.forward())
    return flat("forward", forward) | simulation.adjoint(forward) | flat("born", simulation.born(simulation.model))


def run_with(build: Path, trial: Trial, file: Path, variables: dict[str, str]) -> dict[str, Any]:
    command = [sys.executable, "-B", __file__, "--worker", trial.name, str(file)]
    environment = os.environ | variables | {"PYTHONPATH": f"{PACKAGE}:{build / 'python'}"}
    ending = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if ending.returncode != 0:
        raise RuntimeError(f"{build.name}: {(ending.stderr.strip() or 'no message').splitlines()[-1]}")
    return dict(np.load(file))


def launched_in(trace: Path) -> set[str]:
    with trace.open() as lines:
        return {event["kernel"] for event in map(json.loads, lines) if event["event"] == "launch"}


def compare(trial: Trial, options: argparse.Namespace, folder: Path) -> tuple[float, set[str]]:
    """The largest relative difference, and the kernels that an emulator saw."""
    trace = folder / f"{trial.name}.trace"
    emulated = {"LD_LIBRARY_PATH": str(options.emulator), "EMULATED_GPU_TRACE": str(trace)} if options.emulator else {}
    expected = run_with(options.cpu, trial, folder / f"{trial.name}.cpu.npz", {})
    found = run_with(options.gpu, trial, folder / f"{trial.name}.gpu.npz", emulated)
    kernels = launched_in(trace) if options.emulator else set()
    if options.emulator and (missed := [part for part in trial.launches if not any(part in one for one in kernels)]):
        raise RuntimeError(f"it does not launch {' or '.join(missed)}")
    differences = [np.linalg.norm(found[name] - own) / np.linalg.norm(own) for name, own in expected.items()]
    return float(np.max(differences)), kernels


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cpu", type=Path, metavar="CPU_BUILD")
    parser.add_argument("gpu", type=Path, metavar="GPU_BUILD")
    parser.add_argument("pattern", nargs="?", default="", help="a regular expression for the cases' names")
    parser.add_argument("--quick", action="store_true", help="run only a few of the cases")
    parser.add_argument("--emulator", type=Path, metavar="FOLDER", help="holds a stand-in for CUDA's runtime")
    parser.add_argument("--kernels", type=Path, metavar="FILE", help="gets the names of the kernels that it ran")
    options = parser.parse_intermixed_args()
    chosen = [one for one in TRIALS.values() if re.search(options.pattern, one.name) and one.is_quick >= options.quick]

    failures = 0
    largest = {"single": 0.0, "double": 0.0}
    kernels: set[str] = set()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        for trial, outcome in [(trial, pool.submit(compare, trial, options, Path(folder))) for trial in chosen]:
            try:
                difference, launched = outcome.result()
                agrees, text = difference <= trial.limit, f"differs by {difference:.1e}, and may by {trial.limit:.0e}"
                precision = trial.case["solver"]["precision"]
                largest[precision] = max(largest[precision], difference)
                kernels |= launched
            except RuntimeError as error:
                agrees, text = False, str(error)
            failures += not agrees
            print(f"{'ok' if agrees else 'FAILED':6} {trial.name:28} {text}", flush=True)
    if options.kernels:
        options.kernels.write_text("".join(f"{kernel}\n" for kernel in sorted(kernels)))
    worst = " and ".join(f"{value:.1e} in {precision} precision" for precision, value in largest.items() if value > 0)
    print(f"{len(chosen) - failures} of {len(chosen)} cases agree with the CPU; the largest difference is {worst or 0}")
    return 1 if failures or not chosen else 0


if __name__ == "__main__":
    if sys.argv[1:2] == ["--worker"]:
        np.savez(sys.argv[3], **arrays_of(TRIALS[sys.argv[2]]))
    else:
        sys.exit(main())
