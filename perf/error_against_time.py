"""Draws the error against the time of whole processes on one thread.

    error_against_time.py BUILD loh1 OUT.png --peer SPECFEM3D SECONDS,ERROR...
    error_against_time.py BUILD hills OUT.png

loh1 is SCEC's layer over a half-space, against discrete wavenumbers. hills is a fluid under rough topography, on which
the elements race the finite differences, against a much finer run of the elements.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.ticker import LogLocator, NullFormatter

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "python"))

from undula import style  # noqa: E402

Curves = dict[str, list[tuple[float, float]]]

HILLS = """
domain = { min = [0, 0, -500], max = [1200, 600, 100] }
layer = [{ vp = 2000, top = "ground.txt" }, { vp = 3000, top = { point = [600, 300, -330], normal = [0, 0, 1] } }]
source = [{ position = [200, 300, -130], frequency = 6 }]
receivers = [{ name = "line", from = [500, 250, -110], to = [1100, 350, -110], count = 13 }]
time = { end = 1.0, sample_interval = 0.004 }
"""


def write_ground(file: Path) -> None:
    """Twelve waves of 300 to 900 m in random directions, with a root-mean-square height of 25 m."""
    random = np.random.default_rng(2014)
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(0, 1201, 10), np.arange(0, 601, 10)))
    height = np.zeros(len(x))
    for length, angle, phase in random.uniform((300, 0, 0), (900, np.pi, 2 * np.pi), (12, 3)):
        height += length * np.sin(2 * np.pi / length * (x * np.cos(angle) + y * np.sin(angle)) + phase)
    np.savetxt(file, np.c_[x, y, 25 * (height - height.mean()) / height.std()], "%.3f")


class Bench:
    def __init__(self, program: Path, case: Path, reference: Path, folder: Path) -> None:
        self.program, self.case, self.reference, self.result = program, case, reference, folder / "result.h5"

    def seconds_of(self, settings: Sequence[str], output: Path) -> float:
        options = [word for setting in settings for word in ("--set", f"solver.{setting}")]
        start = time.perf_counter()
        command = [str(self.program), "run", str(self.case), "--threads", "1", "-o", str(output), *options]
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - start

    def curve(self, runs: Iterable[str]) -> list[tuple[float, float]]:
        points = []
        for run in runs:
            seconds = self.seconds_of(run.split(), self.result)
            error = float(subprocess.check_output([self.program, "compare", self.result, self.reference]))
            print(f"{run:<60}{seconds:8.2f} s   error {error:.1e}", flush=True)
            points.append((seconds, error))
        return points


def race_loh1(program: Path, folder: Path) -> Curves:
    case = ROOT / "tests" / "cases" / "loh1.toml"
    bench = Bench(program, case, case.with_suffix(".h5"), folder)
    return {
        "Undula, with the error check": bench.curve(f"tolerance={it}" for it in (0.1, 0.03, 0.01)),
        "Undula, one run": bench.curve(f"refinement={it}" for it in (-1.25, -0.75, -0.5, 0)),
    }


def race_hills(program: Path, folder: Path) -> Curves:
    write_ground(folder / "ground.txt")
    (folder / "hills.toml").write_text(HILLS)
    bench = Bench(program, folder / "hills.toml", folder / "reference.h5", folder)
    bench.seconds_of(["degree=3", "size=25", "refinement=0.5"], bench.reference)
    return {
        "Finite elements": bench.curve(f"refinement={it}" for it in (-1.5, -0.75, 0, 0.75, 1.5)),
        "Finite differences": bench.curve(f"method=fdm space_order=4 size={it}" for it in (28, 20, 14, 10, 7, 5)),
    }


def draw(curves: Curves, title: str, path: Path) -> None:
    with style.figure(path, width=6, height=4.2) as figure:
        axes = figure.add_subplot(xscale="log", yscale="log", title=title)
        for (label, points), marker, colour in zip(curves.items(), "os^", style.COLOURS, strict=False):
            axes.plot(*np.transpose(sorted(points)), marker=marker, color=colour, label=label)
        axes.set(xlabel="Time of the whole process on one core (s)", ylabel="Error")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(which="both")
        axes.legend()


def main() -> None:
    races = {"loh1": (race_loh1, "SCEC's LOH.1"), "hills": (race_hills, "A 3D fluid under rough topography")}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("build", type=Path)
    parser.add_argument("race", choices=races)
    parser.add_argument("picture", type=Path)
    parser.add_argument("--peer", nargs="+", default=[], help="another program's name, and then its SECONDS,ERROR")
    arguments = parser.parse_args()
    race, title = races[arguments.race]
    with tempfile.TemporaryDirectory() as folder:
        curves = race(arguments.build.resolve() / "undula", Path(folder))
    if arguments.peer:
        pairs = [point.split(",") for point in arguments.peer[1:]]
        curves[arguments.peer[0]] = [(float(seconds), float(error)) for seconds, error in pairs]
    draw(curves, title, arguments.picture)


if __name__ == "__main__":
    main()
