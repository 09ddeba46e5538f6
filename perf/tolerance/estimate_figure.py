"""Draws the estimated against the true errors of a sweep.

estimate_figure.py SWEEP.csv OUT.png
"""

import argparse
import math
import sys
from collections.abc import Sequence
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "python"))

from earth import FAMILIES
from outcomes import ESTIMATE_RANGE, Outcome, read_csv

from undula import style


def draw(outcomes: Sequence[Outcome], path: Path) -> None:
    shown = [it for it in outcomes if 0 < it.error < math.inf and 0 < it.estimate < math.inf]
    values = [value for it in shown for value in (it.error, it.estimate)] or [1e-5, 1e-1]
    limits = (min(values) / 2, max(values) * 2)
    with style.figure(path, width=5.2, height=5.2) as figure:
        axes = figure.add_subplot(xscale="log", yscale="log", xlim=limits, ylim=limits, aspect="equal")
        for family, marker, colour in zip(FAMILIES, "os^vDP", style.COLOURS, strict=True):
            if part := [it for it in shown if it.family == family]:
                errors, estimates = [it.error for it in part], [it.estimate for it in part]
                axes.plot(errors, estimates, marker, color=colour, alpha=0.8, markeredgewidth=0, label=family)
        low, high = ESTIMATE_RANGE
        for factor, dashes in ((high, "--"), (1, "-"), (low, ":")):
            label = "estimate = error" if factor == 1 else f"{factor:g} times the error"
            axes.plot(limits, [factor * it for it in limits], dashes, color=style.INK, lw=0.7, zorder=1, label=label)
        axes.set(xlabel="True error", ylabel="Estimated error")
        axes.set_title(f"{len(shown)} of {len(outcomes)} random models have an estimate")
        axes.grid()
        axes.set_axisbelow(True)
        axes.legend(loc="lower right")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("csv", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    draw(read_csv(arguments.csv), arguments.picture)
