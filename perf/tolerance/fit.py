"""Fits the constants that stand between the prediction and the measurement of a run's error.

Each model of the sweep is run once as its companion and once as its first run. From their true errors and their
difference it prints:

- for each `Convergence` of src/driver/error_check.cpp that the models have, the largest `ratio` with which at most one
  model in two hundred is accepted with an error above its tolerance, and the median ratio;
- for each class of models, the factor that would bring their median error to 0.3 of the tolerance. Multiply that
  class's entries of `caution_of` in src/fem/plan/error_model.cpp by it, and divide the `corner_factor` of
  src/fem/plan/corner_grading.cpp or the `interface_factor` of src/fdm/grid_choice.cpp by it.

A few hundred models are needed, and a factor within a quarter of 1 is no reason for a change.
"""

import argparse
import math
import statistics
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import sweep
from models import Model
from numpy.typing import NDArray

GAP = 0.75  # units of refinement between a companion and its run
LOW_BAND_RATIO = 1.7
AIM = 0.3  # of the tolerance: the median error with which few runs need refining


@dataclass(frozen=True)
class Pair:
    """A run and its companion. Errors and differences are shares of the tolerance."""

    model: Model
    coarse_error: float
    error: float
    differences: list[tuple[float, float]]  # of each group and quantity: in the whole band, and in its lower part
    seconds: float

    def estimate(self, ratio: float) -> float:
        return max(max(whole / ratio, low / min(ratio, LOW_BAND_RATIO)) for whole, low in self.differences)


def differences_of(coarse: NDArray[np.float64], fine: NDArray[np.float64]) -> tuple[float, float]:
    """As src/driver/trace_difference.cpp takes them."""
    samples = fine.shape[-1]
    rms = 2 * math.asin(min(math.sqrt(np.sum(np.diff(fine) ** 2) / np.sum(fine**2)) / 2, 1))
    taper = np.sin(np.pi / 2 * np.minimum(10 * (samples - np.arange(samples)) / samples, 1)) ** 2
    response = np.exp(-((2 * np.pi * np.fft.rfftfreq(2 * samples) / rms) ** 4))

    def low_peak(traces: NDArray[np.float64]) -> float:
        return float(np.abs(np.fft.irfft(np.fft.rfft(traces * taper, 2 * samples) * response)).max())

    return float(np.abs(coarse - fine).max() / np.abs(fine).max()), low_peak(coarse - fine) / low_peak(fine)


def run_pair(model: Model, folder: Path, program: str) -> Pair:
    case, reference = sweep.prepare(model, folder, program)
    coarse, fine = case.with_name("coarse.h5"), case.with_name("fine.h5")
    seconds = sum(
        sweep.run(program, case, result, result.with_suffix(".log"), [f"solver.refinement={refinement}"])
        for result, refinement in ((coarse, -GAP), (fine, 0))
    )
    with h5py.File(coarse) as first, h5py.File(fine) as second:
        found = [
            differences_of(first["receivers"][name][quantity][...], traces[...])
            for name, group in second["receivers"].items()
            for quantity, traces in group.items()
            if quantity not in ("position", "station")
        ]
    coarse_error, error = (sweep.error_between(result, reference) / model.tolerance for result in (coarse, fine))
    shares = [(whole / model.tolerance, low / model.tolerance) for whole, low in found]
    return Pair(model, coarse_error, error, shares, seconds)


def largest_safe_ratio(pairs: Sequence[Pair]) -> float:
    def is_safe(ratio: float) -> bool:
        return sum(pair.estimate(ratio) <= 1 < pair.error for pair in pairs) <= 0.005 * len(pairs)

    return max(filter(is_safe, (tenths / 10 for tenths in range(1, 61))), default=math.nan)


def convergence_of(model: Model) -> str:
    if model.method == "fdm":
        return "of_layered_grids"
    if model.family == "grid":
        return "of_gridded_materials"
    if model.dimension == 3:
        return "of_planes_in_3d"
    return "of_solids_or_relief" if "\nvs = " in model.text or model.family == "topography" else "of_planes"


GOVERNED: dict[str, Callable[[Model], bool]] = {
    "caution of 2D fluids": lambda it: it.dimension == 2 and it.method == "fem" and it.family == "fluids",
    "caution of 2D solids": lambda it: it.dimension == 2 and it.family == "solids",
    "coupling_caution": lambda it: it.dimension == 2 and it.family == "seabed",
    "caution of gradients": lambda it: '"moment"' in it.text,
    "caution of scattering": lambda it: it.family == "grid",
    "caution in 3D": lambda it: it.dimension == 3 and it.method == "fem",
    "corner_factor": lambda it: it.family == "topography",
    "interface_factor": lambda it: it.method == "fdm",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", help="the path of undula")
    parser.add_argument("first_seed", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--folder", type=Path, default=Path("build/tolerance"))
    parser.add_argument("--family")
    parser.add_argument("--dimension", type=int, choices=(2, 3))
    arguments = parser.parse_args()

    models = sweep.select(arguments.first_seed, arguments.count, arguments.family, arguments.dimension)
    print(" seed  family      kind         method  tolerance  companion    error    whole      low  seconds")
    pairs = []
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for pair in pool.map(partial(run_pair, folder=arguments.folder, program=arguments.program), models):
            pairs.append(pair)
            it, (whole, low) = pair.model, np.max(pair.differences, axis=0)
            print(
                f"{it.seed:5}  {it.family:10}  {it.kind:11}  {it.method:6}  {it.tolerance:9.1e}  "
                f"{pair.coarse_error:9.2f}  {pair.error:7.2f}  {whole:7.2f}  {low:7.2f}  {pair.seconds:7.1f}",
                flush=True,
            )
    for name in sorted({convergence_of(pair.model) for pair in pairs}):
        own = [pair for pair in pairs if convergence_of(pair.model) == name]
        median = statistics.median(pair.estimate(1) / pair.error for pair in own)
        print(f"{name}: a ratio of at most {largest_safe_ratio(own)}, median {median:.1f}, from {len(own)} models")
    for name, governs in GOVERNED.items():
        if errors := [pair.error for pair in pairs if governs(pair.model)]:
            print(f"{name}: a factor of {AIM / statistics.median(errors):.2f}, from {len(errors)} models")


if __name__ == "__main__":
    main()
