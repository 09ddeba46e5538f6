"""Compares the rate of our finite differences with Devito's: space order 8, time order 2, constant density.

    race_devito.py BUILD [--threads N]

BUILD is Undula's build folder. Needs Devito and h5py. Both programs step the same grid in single precision, in turns,
and each keeps its best rate. There are two models, because either program can do without an array of speeds in one:
- uniform: Devito is given the speed as a constant;
- graded: the speed changes along every row, and both programs read it from memory.
"""

import argparse
import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np

SHAPES = ((5000, 5000), (320, 320, 320))
STEPS = 60
DT = 5e-5


def case_text(shape: tuple[int, ...], graded: bool) -> str:
    """A grid spacing of 1 m. In the graded model steep layers, 12 m wide, alternate between two speeds."""
    width = shape[0] - 1

    def point(x: float, others: float) -> str:
        return str([x] + [others] * (len(shape) - 1))

    normal = str([-1000] + [0] * (len(shape) - 2) + [1])
    tops = range(width, 0, -12) if graded else range(0)
    layers = [
        f"{{vp={1510 + 10 * (i % 2)}, top={{point={point(width - x, 0)}, normal={normal}}}}}"
        for i, x in enumerate(tops)
    ]
    return f"""
        domain = {{min={point(0, 0)}, max={point(width, width)}}}
        layer = [{", ".join(["{vp=1500}", *layers])}]
        boundary.default = "free"
        source = [{{position={point(100, 100)}, frequency=100}}]
        receivers = [{{name="one", positions=[{point(150, 150)}]}}]
        time = {{end={(STEPS - 4) * DT}, sample_interval={DT}}}
        solver = {{method="fdm", space_order=8, time_order=2, size=1, dt={DT}, precision="single", sampling="point"}}
    """


def our_rate(build: Path, case: Path) -> float:
    output = case.with_suffix(".h5")
    subprocess.run([build / "undula", "run", case, "-o", output], check=True, capture_output=True)
    with h5py.File(output) as result:
        return float(result.attrs["unknowns"] * result.attrs["steps"] / result.attrs["stepping_seconds"])


def devito_stepper(shape: tuple[int, ...], graded: bool) -> Callable[[], float]:
    """Compiles and autotunes the operator, and returns a function that measures its rate."""
    import devito  # it reads its settings from the environment, which main() has set by now

    grid = devito.Grid(shape=shape, extent=tuple(points - 1.0 for points in shape), dtype=np.float32)
    # Two buffers, as we have, which spares Devito one stream of memory.
    u = devito.TimeFunction(name="u", grid=grid, time_order=2, space_order=8, save=devito.Buffer(2))
    if graded:
        squared_speed = devito.Function(name="c2", grid=grid)
        squared_speed.data[:] = 1500.0**2
    else:
        squared_speed = devito.Constant(name="c2", value=1500.0**2)
    u.data[:] = 1
    step = 2 * u - u.backward + grid.stepping_dim.spacing**2 * squared_speed * u.laplace
    operator = devito.Operator(devito.Eq(u.forward, step), subs=grid.spacing_map)
    tuned = operator.arguments(time_M=STEPS, dt=DT, autotune=("aggressive", "preemptive"))
    blocks = {name: value for name, value in tuned.items() if name.endswith("_blk0_size")}

    def rate() -> float:
        summary = operator.apply(time_m=1, time_M=STEPS, dt=DT, **blocks)
        return float(np.prod(shape) * STEPS / sum(entry.time for entry in summary.values()))

    return rate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("build", type=Path)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    os.environ |= {"OMP_NUM_THREADS": str(arguments.threads), "DEVITO_LANGUAGE": "openmp", "DEVITO_LOGGING": "ERROR"}

    print("grid, model, Undula M/s, Devito M/s, ratio")
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder) / "grid.toml"
        for shape in SHAPES:
            for graded in (False, True):
                case.write_text(case_text(shape, graded))
                devito_rate = devito_stepper(shape, graded)
                rates = [(our_rate(arguments.build, case), devito_rate()) for _ in range(arguments.rounds)]
                ours, theirs = np.max(rates, axis=0) / 1e6
                grid = " x ".join(map(str, shape))
                print(
                    f"{grid}, {'graded' if graded else 'uniform'}, {ours:.0f}, {theirs:.0f}, {ours / theirs:.2f}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
