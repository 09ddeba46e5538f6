"""Draws the model and the snapshots, with sources and receivers. A 3D model is cut through the first source."""

from functools import cached_property, partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from undula import style
from undula.result import Floats, Grid, Mesh, Result, Snapshots, peak
from undula.section import Extent, GridSection, SimplexSection, section_of
from undula.seismograms import colour_limit

MOST_OUTLINES = 30_000
_SPEED_COLOURS = LinearSegmentedColormap.from_list("speed", ["#dcecf5", "#a9d3c6", "#d9c583", "#c99a6e"])
_SHEAR_COLOURS = LinearSegmentedColormap.from_list("shear", ["#f4efd3", "#d9c583", "#c99a6e", "#a9745c"])
_FLUID_COLOUR = "#bfdff2"
_RECEIVER_COLOURS = (style.INK, style.GREEN, style.PURPLE, style.ORANGE, style.BLUE)


class ModelView:
    """Cuts a result's mesh and snapshots once, for any number of pictures."""

    def __init__(self, result: Result) -> None:
        self._result = result
        self._y = None if result.sources is None else float(result.sources[0, 1])

    @property
    def aspect(self) -> float:
        """The height of a picture over its width."""
        section = self._snapshot_section if self._result.mesh is None else self._mesh_section
        return _drawn_aspect(section.bounds)

    def draw_mesh(self, axes: Axes, speed: str = "vp") -> None:
        """`speed` is "vp" or "vs". Fluids have no vs, and get a colour of their own."""
        section, speeds = self._mesh_section, self._speeds[speed]
        known = speeds[np.isfinite(speeds)]
        low, high = (known.min(), known.max()) if known.size else (0, 1)
        if low == high:
            low, high = 0.9 * low, 1.1 * high
        show = partial(axes.imshow, origin="lower", extent=section.extent, interpolation="nearest")
        image = show(speeds, _SPEED_COLOURS if speed == "vp" else _SHEAR_COLOURS, vmin=low, vmax=high)
        style.colour_bar(axes, image, "speed (m/s)" if self._mesh.vs is None else f"{speed} (m/s)")
        fluid = np.isfinite(self._speeds["vp"]) & np.isnan(speeds)
        if fluid.any():
            show(np.where(fluid, 1, np.nan), ListedColormap([_FLUID_COLOUR]))
        if isinstance(section, SimplexSection) and len(section.outlines) <= MOST_OUTLINES:
            width = min(0.35, 12 / np.sqrt(len(section.outlines) + 1))
            axes.add_collection(
                PolyCollection(list(section.outlines), facecolors="none", edgecolors="#555555", linewidths=width)
            )
        _frame(axes, section, _describe(self._mesh) if speed == "vp" else "Speed of shear waves")
        self._draw_domain(axes, section.bounds)
        self._draw_stations(axes, size=6)
        keys = axes.get_legend_handles_labels()[0] if speed == "vp" else []
        if fluid.any():
            keys.append(Patch(color=_FLUID_COLOUR, label="fluid"))
        if keys:
            axes.legend(
                handles=keys, loc="lower right", frameon=True, edgecolor="none", framealpha=0.85, handletextpad=0.2
            )

    def draw_snapshot(self, axes: Axes, index: int, component: str = "pressure") -> None:
        """`component` is one of `Snapshots.components`."""
        section = self._snapshot_section
        frames, unit = self._snapshots.components[component]
        values = section.of_points(frames[index])
        limit = colour_limit(values)
        image = axes.imshow(
            values,
            style.WAVE_COLOURS,
            vmin=-limit,
            vmax=limit,
            origin="lower",
            extent=section.extent,
            interpolation="spline36" if isinstance(section, GridSection) else None,
        )
        style.colour_bar(axes, image, f"{component} ({unit})", clipped=limit < peak(values))
        if self._result.mesh is not None:
            self._draw_interfaces(axes)
        _frame(axes, section, f"{component.capitalize()} at {self._snapshots.time[index]:.4g} s")
        self._draw_domain(axes, section.bounds)
        self._draw_stations(axes, size=4)

    @property
    def _mesh(self) -> Mesh:
        if self._result.mesh is None:
            raise ValueError("the result holds no mesh")
        return self._result.mesh

    @property
    def _snapshots(self) -> Snapshots:
        if self._result.snapshots is None:
            raise ValueError("the result holds no snapshots")
        return self._result.snapshots

    @cached_property
    def _mesh_section(self) -> GridSection | SimplexSection:
        return section_of(self._mesh.geometry, self._y)

    @cached_property
    def _snapshot_section(self) -> GridSection | SimplexSection:
        return section_of(self._snapshots.geometry, self._y)

    @cached_property
    def _speeds(self) -> dict[str, Floats]:
        """NaN outside the model, and for vs in fluids."""
        images = {name: self._mesh_section.of_cells(values) for name, values in self._mesh.speeds.items()}
        return {name: np.where(image > 0, image, np.nan) for name, image in images.items()}

    def _draw_interfaces(self, axes: Axes) -> None:
        for image in self._speeds.values():
            speeds = np.nan_to_num(image)
            levels = interface_levels(speeds)
            if levels.size > 0 and min(speeds.shape) > 1:
                extent = self._mesh_section.extent
                axes.contour(speeds, levels, origin="lower", extent=extent, colors="#555555", linewidths=0.5)

    def _draw_domain(self, axes: Axes, bounds: Extent) -> None:
        """The user's box, if a PML reaches beyond it."""
        try:
            domain = self._result.case["domain"]
            (left, *_, bottom), (right, *_, top) = map(float, domain["min"]), map(float, domain["max"])
        except (KeyError, TypeError, ValueError):
            return
        if max(left - bounds[0], bounds[1] - right, bottom - bounds[2], bounds[3] - top) > 1e-4 * (right - left):
            box = Rectangle((left, bottom), right - left, top - bottom, fill=False, color=style.INK, zorder=3)
            box.set(linestyle="--", linewidth=0.8)
            axes.add_patch(box)

    def _draw_stations(self, axes: Axes, size: float) -> None:
        """In 3D they are projected onto the section."""

        def mark(positions: Floats, marker: str, scale: float, colour: str, label: str) -> None:
            axes.plot(
                positions[:, 0],
                positions[:, -1],
                marker,
                color=colour,
                markersize=scale * size,
                markeredgecolor="white",
                markeredgewidth=0.5 if len(positions) < 40 else 0,
                clip_on=False,
                zorder=4,
            )[0].set_label(label)

        groups = self._result.receivers
        named = [(f"“{style.plain(name, 24)}”", group.positions) for name, group in groups.items()]
        if len(named) > len(_RECEIVER_COLOURS):
            named = [("receivers", np.concatenate([group.positions[:, [0, -1]] for group in groups.values()]))]
        for (label, positions), colour in zip(named, _RECEIVER_COLOURS, strict=False):
            mark(positions, "v", 1 if len(positions) < 40 else 0.6, colour, label)
        if self._result.sources is not None:
            mark(self._result.sources, "*", 2.2, style.VERMILION, "source")


def interface_levels(speeds: Floats) -> Floats:
    """Midway between the speeds that cover a fair part of the image, and so not those of a smoothed interface.

    Where speeds vary freely, only the surface is left, between zero and the lowest.
    """
    values, counts = np.unique(speeds, return_counts=True)
    common = values[counts > 0.02 * speeds.size]
    if np.isin(speeds, common).mean() < 0.75:
        common = values[: 2 if values[0] == 0 else 0]
    return (common[1:] + common[:-1]) / 2


def _describe(mesh: Mesh) -> str:
    geometry = mesh.geometry
    if isinstance(geometry, Grid):
        return "Grid of " + " \N{MULTIPLICATION SIGN} ".join(map(str, reversed(geometry.shape)))
    return f"Mesh of {len(geometry.cells):,} {'triangles' if geometry.dimension == 2 else 'tetrahedra'}"


def _drawn_aspect(bounds: Extent) -> float:
    """True, unless the picture would be a sliver."""
    left, right, bottom, top = bounds
    return float(np.clip((top - bottom) / (right - left), 0.2, 1.5))


def _frame(axes: Axes, section: GridSection | SimplexSection, title: str) -> None:
    left, right, bottom, top = section.bounds
    stretch = _drawn_aspect(section.bounds) * (right - left) / (top - bottom)
    axes.set(xlim=(left, right), ylim=(bottom, top), xlabel="x (m)", aspect=stretch)
    axes.set_ylabel("z (m)" if abs(stretch - 1) < 0.01 else f"z (m), scaled by {stretch:.3g}")
    axes.xaxis.set_major_locator(MaxNLocator(7 if max(-left, right) < 1e5 else 4, steps=[1, 2, 5, 10]))
    axes.set_title(title if section.y is None else f"{title}, cut at y = {section.y:.7g} m")
