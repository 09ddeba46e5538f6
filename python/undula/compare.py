"""The error of a result, as `undula compare` measures it."""

import math
from dataclasses import dataclass

import numpy as np

from undula.result import Floats, InputError, Result, Traces, peak


@dataclass(frozen=True)
class Comparison:
    """One quantity of one group of receivers, in a result and in its reference."""

    group: str
    quantity: str
    traces: Traces
    reference: Traces

    @property
    def error(self) -> float:
        return largest_ratio(self.traces.values - self.reference.values, peak(self.reference.values))


def largest_ratio(difference: Floats, scale: float) -> float:
    """max |difference| / scale, which is infinite for NaN, and for any difference from silence."""
    if not np.isfinite(difference).all():
        return math.inf
    if scale == 0:
        return math.inf if difference.any() else 0
    return peak(difference) / scale


def relative_error(result: Result, reference: Result) -> float:
    """For each group and quantity, max |result - reference| / max |reference|; then the largest. Raises InputError."""
    return max(comparison.error for comparison in comparisons(result, reference))


def comparisons(result: Result, reference: Result) -> list[Comparison]:
    """All that the reference holds. Raises InputError if the result does not record the same."""
    _check_times(result.time, reference.time)
    found = []
    for name, expected in reference.receivers.items():
        if name not in result.receivers:
            others = ", ".join(f'"{other}"' for other in result.receivers) or "nothing"
            raise InputError(f'/receivers: the reference has "{name}", but the result has {others}')
        group = result.receivers[name]
        _check_positions(group.positions, expected.positions, f"/receivers/{name}")
        for quantity, traces in expected.quantities.items():
            if quantity not in group.quantities:
                raise InputError(f"/receivers/{name}: the reference has {quantity}, but the result has not")
            if not np.isfinite(traces.values).all():
                raise InputError(f"/receivers/{name}/{quantity}: the reference holds NaN or infinity")
            found.append(Comparison(name, quantity, group.quantities[quantity], traces))
    if not found:
        raise InputError("/receivers: the reference holds no traces to compare with")
    return found


def _check_times(time: Floats, expected: Floats) -> None:
    # Times stored in single precision still match.
    if time.shape != expected.shape or not np.allclose(time, expected, rtol=0, atol=2e-7 * abs(expected[-1])):
        raise InputError(
            f"/time: the result has {len(time)} samples up to {time[-1]:g} s, and the reference {len(expected)} up to "
            f"{expected[-1]:g} s; use the same end and sample_interval"
        )


def _check_positions(positions: Floats, expected: Floats, place: str) -> None:
    if positions.shape != expected.shape:
        raise InputError(
            f"{place}: the result has {len(positions)} receivers in {positions.shape[1]}D, and the reference "
            f"{len(expected)} in {expected.shape[1]}D"
        )
    distance = np.abs(positions - expected).max(axis=1)
    worst = distance.argmax()
    if distance[worst] > min(1e-6 * peak(expected), 0.01):
        raise InputError(
            f"{place}: receiver {worst + 1} is at {positions[worst].tolist()} m in the result and "
            f"{expected[worst].tolist()} m in the reference"
        )
