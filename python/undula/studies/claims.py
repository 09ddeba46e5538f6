"""What Mulder (1996) claims, beside what the studies measure."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from undula.studies.series import ANTIALIASED, DIFFERENCES, ELEMENTS, Series, Table, common_error


@dataclass(frozen=True)
class Claim:
    claim: str
    paper: str
    measured: str
    holds: bool | None  # None where the paper says nothing

    @property
    def verdict(self) -> str:
        return {True: "holds", False: "differs", None: "new"}[self.holds]


def _order(claim: str, series: Series, expected: int) -> Claim:
    order = series.convergence_order()
    return Claim(claim, f"order {expected}", f"order {order:.1f}", abs(order - expected) < 0.5)


def _speed_up(winner: Series, loser: Series, error: float | None = None) -> tuple[float, str]:
    error = error or common_error(winner, loser)
    ratio = loser.seconds_for(error) / winner.seconds_for(error)
    return ratio, f"{ratio:.2g} times as fast at an error of {error:.0e}" if np.isfinite(ratio) else "not reached"


def _faster(claim: str, paper: str, winner: Series, loser: Series, error: float | None = None) -> Claim:
    ratio, text = _speed_up(winner, loser, error)
    return Claim(claim, paper or "not tried", text, ratio > 1 if paper else None)


def _interface(table: Table) -> Iterator[Claim]:
    elements, differences, antialiased = (table.where(method=name)[0] for name in (ELEMENTS, DIFFERENCES, ANTIALIASED))
    yield _order("Dipping interface: fourth-order differences fall to second order", differences, 2)
    yield _order("Dipping interface: elements of degree 3 keep their order", elements, 4)
    yield _faster("Dipping interface: elements beat differences, both of fourth order", "faster", elements, differences)
    yield _faster("Dipping interface: the same against anti-aliased differences", "", elements, antialiased)


def _flat_interface(table: Table) -> Iterator[Claim]:
    midway, elsewhere = table.series
    yield _order("Level interface midway between grid points: differences", midway, 2)
    yield _order("Level interface elsewhere: differences", elsewhere, 1)


def _uniform(table: Table) -> Iterator[Claim]:
    differences, elements = table.where(method=DIFFERENCES, order=4)[0], table.where(method=ELEMENTS, order=3)[0]
    yield _faster(
        "Uniform medium: differences beat elements, both of fourth order", "3.5 times as fast", differences, elements
    )
    differences, elements = table.where(method=DIFFERENCES, order=8)[0], table.where(method=ELEMENTS, order=4)[0]
    yield _faster("Uniform medium: differences of order 8 against elements of degree 4", "", differences, elements)


def papers_choice(table: Table) -> list[Series]:
    """Each degree with the time order that the paper's figure 9 gives it."""
    return [table.where(order=degree, time_order=2 if degree < 3 else 4)[0] for degree in range(1, 5)]


def _degrees(table: Table) -> Iterator[Claim]:
    chosen = papers_choice(table)
    for lower, higher in pairwise(chosen):
        error = max(common_error(lower, higher), float(higher.error.max()) if lower.order == 1 else 0)
        yield _faster(f"Degree {higher.order} is cheaper than degree {lower.order}", "faster", higher, lower, error)
    for best in chosen:
        other = table.where(order=best.order, time_order=6 - best.time_order)[0]
        yield _faster(
            f"Degree {best.order}: time order {best.time_order} beats {other.time_order}", "faster", best, other
        )


def _best_against(table: Table, error: float, title: str, paper: str) -> Iterator[Claim]:
    elements = table.fastest(error, method=ELEMENTS)
    for method in (DIFFERENCES, ANTIALIASED):
        other = table.fastest(error, method=method)
        reached = max(error, common_error(elements, other))
        claim = f"{title}: elements of degree {elements.order} against {method} of order {other.order}"
        yield _faster(claim, paper if method == DIFFERENCES else "", elements, other, reached)


CLAIMS_BY_STUDY: dict[str, Callable[[Table], Iterator[Claim]]] = {
    "interface": _interface,
    "flat-interface": _flat_interface,
    "uniform": _uniform,
    "degrees": _degrees,
    "race": lambda table: _best_against(table, 1e-3, "Each at its best", "faster"),
    "three-dimensions": lambda table: _best_against(table, 1e-3, "3D", "expected to be faster"),
}
