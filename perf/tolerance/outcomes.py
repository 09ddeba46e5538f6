"""What became of each model of a sweep, as a line, a CSV file, a summary and a verdict."""

import csv
import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path

ESTIMATE_RANGE = (0.5, 6.0)  # of estimate / error
LARGE_SWEEP = 100  # models; fewer say little about a share or a median

HEADER = (
    " seed  family      kind         dim  method  tolerance  error/tol  estimate/error  refinement  warned  seconds"
)


@dataclass(frozen=True)
class Outcome:
    seed: int
    family: str
    kind: str
    dimension: int
    method: str
    tolerance: float
    error: float = math.inf  # infinite if there is no result
    estimate: float = math.nan  # NaN if the result has none, as is `refinement`
    refinement: float = math.nan
    warned: bool = False
    seconds: float = 0
    note: str = ""  # why there is no result, or why the reference is doubtful

    @property
    def ratio(self) -> float:
        return self.error / self.tolerance

    @property
    def estimate_ratio(self) -> float:
        return self.estimate / self.error if self.error else math.nan

    @property
    def misses_unwarned(self) -> bool:
        """No warning excuses a run without a finite error."""
        return not math.isfinite(self.error) or (self.ratio > 1 and not self.warned)

    def line(self) -> str:
        notes = ["MISS"] * self.misses_unwarned + [self.note]
        return (
            f"{self.seed:5}  {self.family:10}  {self.kind:11}  {self.dimension:3}  {self.method:6}  "
            f"{self.tolerance:9.1e}  {self.ratio:9.3f}  {_shown(self.estimate_ratio, '.2f'):>14}  "
            f"{_shown(self.refinement, '.3g'):>10}  {'yes' if self.warned else 'no':>6}  {self.seconds:7.2f}  "
            + " ".join(notes)
        ).rstrip()


@dataclass(frozen=True)
class Summary:
    """Shares are of all the models, so a missing estimate is out of range."""

    count: int
    unwarned: float
    worst_unwarned: float  # error / tolerance, or 0 without such a miss
    warned: float
    median: float  # of error / tolerance
    in_range: float
    first_attempt: float
    seconds: float


def summarise(outcomes: Sequence[Outcome]) -> Summary:
    low, high = ESTIMATE_RANGE
    return Summary(
        len(outcomes),
        statistics.fmean(it.misses_unwarned for it in outcomes),
        max((it.ratio for it in outcomes if it.misses_unwarned), default=0),
        statistics.fmean(it.warned for it in outcomes),
        statistics.median(it.ratio for it in outcomes),
        statistics.fmean(low <= it.estimate_ratio <= high for it in outcomes),
        statistics.fmean(it.refinement == 0 for it in outcomes),
        sum(it.seconds for it in outcomes),
    )


def summary_table(outcomes: Sequence[Outcome]) -> str:
    parts = {
        family: [it for it in outcomes if it.family == family] for family in sorted({it.family for it in outcomes})
    }
    parts["(fdm)"] = [it for it in outcomes if it.method == "fdm"]
    parts["(3D)"] = [it for it in outcomes if it.dimension == 3]
    lines = [
        "            models  unwarned misses  worst  warned  median error/tol  good estimates  first attempt  seconds"
    ]
    for name, part in {**parts, "all": outcomes}.items():
        if part:
            it = summarise(part)
            lines.append(
                f"{name:10}  {it.count:6}  {it.unwarned:15.1%}  {_shown(it.worst_unwarned or math.nan, '.2f'):>5}  "
                f"{it.warned:6.1%}  {it.median:16.2f}  {it.in_range:14.1%}  {it.first_attempt:13.1%}  {it.seconds:7.0f}"
            )
    return "\n".join(lines)


def unmet_requirements(outcomes: Sequence[Outcome]) -> list[str]:
    it = summarise(outcomes)
    met = {
        f"{it.unwarned:.1%} miss without a warning, and at most 1% may": it.unwarned <= 0.01,
        f"an unwarned error is {it.worst_unwarned:.2f} times its tolerance, and at most 1.5": it.worst_unwarned <= 1.5,
    }
    if it.count >= LARGE_SWEEP:
        met |= {
            f"{it.warned:.1%} warn, and at most 3% may": it.warned <= 0.03,
            f"the median error is {it.median:.2f} of the tolerance, and must be at least 0.2": it.median >= 0.2,
            f"{it.in_range:.1%} of the estimates are in range, and 90% must be": it.in_range >= 0.9,
        }
    return [message for message, is_met in met.items() if not is_met]


def write_csv(outcomes: Iterable[Outcome], path: Path) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([[field.name for field in fields(Outcome)], *map(astuple, outcomes)])


def read_csv(path: Path) -> list[Outcome]:
    with path.open(newline="") as file:
        return [
            Outcome(
                int(row["seed"]),
                row["family"],
                row["kind"],
                int(row["dimension"]),
                row["method"],
                float(row["tolerance"]),
                float(row["error"]),
                float(row["estimate"]),
                float(row["refinement"]),
                row["warned"] == "True",
                float(row["seconds"]),
                row["note"],
            )
            for row in csv.DictReader(file)
        ]


def _shown(value: float, form: str) -> str:
    return "-" if math.isnan(value) else format(value, form)
