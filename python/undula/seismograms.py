"""Draws traces: as a gather, and over a reference."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from undula import style
from undula.compare import largest_ratio
from undula.result import Floats, Integers, Result, axis_names, peak

MOST_WIGGLES = 24
MOST_STACKED = 10


@dataclass(frozen=True)
class Gather:
    """One component at all receivers of a group."""

    group: str
    component: str  # "pressure", "z velocity", ...
    unit: str
    time: Floats
    positions: Floats
    values: Floats  # (receiver, sample)

    @property
    def title(self) -> str:
        return f"{self.component.capitalize()} at “{style.plain(self.group, 24)}”"


def gathers_of(result: Result) -> list[Gather]:
    return [
        Gather(name, component, style.plain(traces.unit), result.time, group.positions, values)
        for name, group in result.receivers.items()
        for quantity, traces in group.quantities.items()
        for component, values in traces.components(quantity)
    ]


def receiver_axis(positions: Floats) -> tuple[Floats, str]:
    """Evenly spaced places for the traces, and their label: a coordinate if one is so, or else numbers from 1."""
    for axis in np.argsort(-np.ptp(positions, axis=0), kind="stable"):
        steps = np.diff(positions[:, axis])
        if steps.any() and np.allclose(steps, steps.mean(), rtol=0.01, atol=0):
            return positions[:, axis], f"receiver {axis_names(positions.shape[1])[axis]} (m)"
    return np.arange(1.0, len(positions) + 1), "receiver"


def draw_gather(axes: Axes, gather: Gather) -> None:
    """An image of many traces, wiggles for a few, and a plain graph of one."""
    axes.set_title(gather.title)
    if len(gather.values) == 1:
        axes.plot(gather.time, gather.values[0])
        axes.set(xlabel="time (s)", ylabel=f"{gather.component} ({gather.unit})", xmargin=0)
        _remark(axes, f"{_place(gather.positions[0])} m")
        return

    places, label = receiver_axis(gather.positions)
    if len(places) > MOST_WIGGLES:
        _draw_image(axes, gather, places)
    else:
        _draw_wiggles(axes, gather, places)
    axes.set(xlabel=label, ylabel="time (s)", xlim=sorted(axes.get_xlim()))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=label == "receiver", steps=[1, 2, 5, 10]))


def _draw_image(axes: Axes, gather: Gather, places: Floats) -> None:
    limit = gather_limit(gather.values)
    half = (places[1] - places[0]) / 2
    half_sample = (gather.time[-1] - gather.time[0]) / max(2 * len(gather.time) - 2, 1)
    extent = (places[0] - half, places[-1] + half, gather.time[-1] + half_sample, gather.time[0] - half_sample)
    image = axes.imshow(gather.values.T, style.WAVE_COLOURS, aspect="auto", vmin=-limit, vmax=limit, extent=extent)
    image.set_interpolation("spline36")
    style.colour_bar(axes, image, f"{gather.component} ({gather.unit})", clipped=limit < peak(gather.values))


def _draw_wiggles(axes: Axes, gather: Gather, places: Floats) -> None:
    """All on one scale, on which the peak reaches the next trace."""
    spacing = abs(places[1] - places[0])
    for place, trace in zip(places, gather.values * spacing / (peak(gather.values) or 1), strict=True):
        axes.fill_betweenx(gather.time, place, place + np.maximum(trace, 0), color=style.BLUE, linewidth=0)
        axes.plot(place + trace, gather.time, color=style.INK, linewidth=0.6)
    axes.set(xlim=(places.min() - 1.1 * spacing, places.max() + 1.1 * spacing), ylim=(gather.time[-1], gather.time[0]))
    _remark(axes, f"peak {peak(gather.values):.3g} {gather.unit}")


def colour_limit(values: Floats) -> float:
    """Leaves the strongest values clipped, or the near field of a source would hide everything else."""
    magnitudes = np.abs(values[np.isfinite(values)])
    if not magnitudes.any():
        return 1
    return float(max(np.quantile(magnitudes, 0.997), 0.1 * magnitudes.max()))


def gather_limit(values: Floats) -> float:
    """Clips the direct wave, so that reflections show; but not so hard that a lone wave in silence loses its shape."""
    magnitudes = np.abs(np.where(np.isfinite(values), values, 0))
    peaks = magnitudes.max(axis=1)
    if not peaks.any():
        return 1
    return float(max(np.quantile(magnitudes, 0.98), 0.3 * np.median(peaks), 1e-3 * peaks.max()))


def draw_traces(axes: Axes, gather: Gather, reference: Floats | None = None) -> None:
    """A few traces above each other and on one scale, over those of the reference."""
    shown = shown_traces(gather.values, reference)
    scale = peak(gather.values if reference is None else reference)
    if reference is not None:
        _stack(axes, gather.time, reference[shown], scale, style.GREY, 2.8, "reference")
    _stack(axes, gather.time, gather.values[shown], scale, style.BLUE, 0.9, "result")
    _label_stack(axes, gather, shown)
    axes.set_yticklabels([_place(position) for position in gather.positions[shown]])
    count = len(gather.values)
    axes.set_ylabel("receiver (m)" if len(shown) == count else f"{len(shown)} of {count} receivers (m)")
    axes.set_title(gather.title)
    _remark(axes, f"peak {scale:.3g} {gather.unit}")
    if reference is not None:
        axes.legend(loc="upper left", ncols=2, borderaxespad=0.2)


def draw_difference(axes: Axes, gather: Gather, reference: Floats, reference_peak: float) -> None:
    """Belongs beside `draw_traces`. The error is relative to `reference_peak`, which covers all components."""
    shown = shown_traces(gather.values, reference)
    difference = gather.values - reference
    _stack(axes, gather.time, difference[shown], peak(difference), style.VERMILION, 0.9, "difference")
    _label_stack(axes, gather, shown)
    axes.set_yticklabels([f"{largest_ratio(trace, reference_peak):.1e}" for trace in difference[shown]])
    axes.set_ylabel("error of the trace")
    axes.set_title(f"Difference: error {largest_ratio(difference, reference_peak):.2e}")
    _remark(axes, f"peak {peak(difference):.3g} {gather.unit}")


def shown_traces(values: Floats, reference: Floats | None) -> Integers:
    """Evenly spread, except that the worst one is always among them."""
    shown = np.linspace(0, len(values) - 1, min(len(values), MOST_STACKED)).round().astype(int)
    if reference is not None:
        worst = np.abs(values - reference).max(axis=1).argmax()
        shown[np.abs(shown - worst).argmin()] = worst
    return shown


def _stack(axes: Axes, time: Floats, traces: Floats, scale: float, colour: str, width: float, label: str) -> None:
    """Trace i lies at the height -i."""
    heights = 0.9 * traces.T / (scale or 1) - np.arange(len(traces))
    axes.plot(time, heights, color=colour, linewidth=width)[0].set_label(label)


def _label_stack(axes: Axes, gather: Gather, shown: Integers) -> None:
    axes.set(xlabel="time (s)", xlim=(gather.time[0], gather.time[-1]), yticks=-np.arange(len(shown)))
    axes.set_ylim(-len(shown), 1 + 0.06 * len(shown))  # with room for the legend


def _place(position: Floats) -> str:
    coordinates = (f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}" for value in position)
    return f"({', '.join(coordinates)})".replace("-", "\N{MINUS SIGN}")


def _remark(axes: Axes, text: str) -> None:
    axes.set_title(text, loc="right", fontsize=8, color="#555555")
