"""Reference traces for parallel uniform layers, by discrete wavenumbers at complex frequencies (Bouchon's method).

    wavenumbers.py CASE.toml OUT.h5

Fluids and solids, with or without attenuation, may lie in any order, under a free surface or a half-space, and over a
half-space. In 2D the stack may be tilted. In 3D it is level, and the source is symmetric about the vertical. No code is
shared with the solver.
"""

import argparse
import math
import tomllib
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from plane_waves import Jump, response
from stack import Complexes, Layer, Reals, Stack, Table, read_points, read_stack
from wavelets import erfc, sample_wavelet

WRAP_AROUND = 1e-7  # the damping over one period of the Fourier series, which is twice the record
SPECTRUM_FLOOR = 1e-9  # of the wavelet's peak; undoing the damping magnifies what is dropped by up to 3000
TAPER_WIDTH = 9.0  # times 1 / distance; the taper then changes the field there by exp(-TAPER_WIDTH^2 / 4)
TAPER_CHANGE = 3e-7  # of the peak; the most that moving the taper may change the traces
BLOCK = 4096  # pairs of frequency and wavenumber at a time, to stay in the cache


class ConvergenceError(ValueError):
    pass


@dataclass(frozen=True)
class Group:
    positions: Reals
    traces: dict[str, Reals]  # by quantity, shaped as in a result file


@dataclass(frozen=True)
class Reference:
    time: Reals
    groups: dict[str, Group]


@dataclass(frozen=True)
class Probe:
    """A receiver in the frame of the stack, on one side of any interface through it."""

    layer: int
    position: tuple[float, ...]


def solve(case: Table, folder: Path = Path()) -> Reference:
    """The traces of a parsed case file, whose paths are relative to `folder`. Raises ValueError for other models."""
    stack = read_stack(case)
    interval = case["time"]["sample_interval"]
    time = interval * np.arange(math.floor(case["time"]["end"] / interval + 1e-9) + 1, dtype=float)
    positions = {table["name"]: read_points(table, case) for table in case["receivers"]}
    recorded = {
        (table["name"], quantity): [_probe(stack, point, quantity != "pressure") for point in positions[table["name"]]]
        for table in case["receivers"]
        for quantity in table.get("record") or _default_record(stack, positions[table["name"]])
    }
    probes = list(dict.fromkeys(probe for group in recorded.values() for probe in group))
    fields = np.sum(
        [
            _point_source(stack, source, point, sample_wavelet(source, folder), probes, time)
            for source in case["source"]
            for point in read_points(source, case)
        ],
        axis=0,
    )
    dimension = len(stack.rotation)
    groups = {name: Group(points, {}) for name, points in positions.items()}
    for (name, quantity), group in recorded.items():
        found = fields[[probes.index(probe) for probe in group]]
        vectors = {"displacement": found[:, 1 : 1 + dimension], "velocity": found[:, 1 + dimension :]}
        groups[name].traces[quantity] = found[:, 0] if quantity == "pressure" else stack.rotation.T @ vectors[quantity]
    return Reference(time, groups)


def write(reference: Reference, path: Path) -> None:
    """In the form that `undula compare` reads."""
    with h5py.File(path, "w") as file:
        file.attrs["format_version"] = 1
        file["time"] = reference.time
        for name, group in reference.groups.items():
            for key, values in {"position": group.positions, **group.traces}.items():
                file[f"receivers/{name}/{key}"] = values


def _probe(stack: Stack, point: Reals, prefer_solid: bool) -> Probe:
    *horizontal, height = stack.rotation @ point
    layer, height = stack.locate(round(height, 8), prefer_solid)  # rounded, so that a tilted line has one height
    return Probe(layer, (*horizontal, height))


def _default_record(stack: Stack, points: Reals) -> list[str]:
    return [
        quantity
        for quantity, solid in (("pressure", False), ("displacement", True))
        if all(stack.layers[_probe(stack, point, solid).layer].is_solid == solid for point in points)
    ]


def _point_source(
    stack: Stack, source: Table, point: Reals, wavelet: tuple[Reals, Reals], probes: list[Probe], time: Reals
) -> Reals:
    """The pressure, then the displacement and the velocity along each axis, as (probe, field, sample)."""
    origin = _probe(stack, point, source.get("type", "pressure") != "pressure")
    s, synthesis = _frequencies(*wavelet, time)
    separations = np.array([probe.position for probe in probes]) - origin.position
    distances = np.linalg.norm(separations, axis=1)
    if distances.min() == 0:
        raise ValueError("a receiver lies on a source")
    # The sum over wavenumbers repeats the source at this distance, from which nothing arrives within the record.
    fastest = max(abs(layer.speeds(s)[0][-1]) for layer in stack.layers)
    reach = distances.max() + distances.min() + 1.05 * time[-1] * fastest
    width = TAPER_WIDTH / distances.min()
    centre = s[-1].imag / min(abs(layer.speeds(s)[layer.is_solid][-1]) for layer in stack.layers) + 4 * width
    # Flexural and crack waves are slower than any body wave. If the taper cuts them, its place affects the traces.
    for _ in range(6):
        k, weights = _wavenumbers(reach, centre + 4.5 * width, len(point))
        tapers = np.array([weights * erfc((k - centre) / width - shift) / 2 for shift in (0, 0.5)])
        spectra = _integrate(stack, source, origin, probes, s, k, tapers)
        near, far = (np.concatenate([spectra, s * spectra[:, :, 1:]], axis=2) @ synthesis).real
        if _agree(near, far, s[-1].imag, stack.layers[origin.layer]):
            return np.asarray(far)
        centre *= 1.5
    raise ConvergenceError("the sum over wavenumbers does not converge")


def _agree(near: Reals, far: Reals, angular_frequency: float, layer: Layer) -> bool:
    """Compares all fields as pressures, since one alone may vanish at every probe."""
    dimension, impedance = near.shape[1] // 2, layer.rho * layer.vp
    scale = np.repeat([1, impedance * angular_frequency / 4, impedance], [1, dimension, dimension])[:, None]
    return bool(np.abs(scale * (far - near)).max() <= TAPER_CHANGE * np.abs(scale * far).max())


def _frequencies(wavelet_time: Reals, wavelet: Reals, time: Reals) -> tuple[Complexes, Complexes]:
    """The Laplace variables s, and the matrix from an impulse response at those to the traces, as its real part."""
    period, interval = 2 * time[-1], wavelet_time[1] - wavelet_time[0]
    s = (-math.log(WRAP_AROUND) + 2j * math.pi * np.arange(period / (2 * interval))) / period
    spectrum = interval * np.exp(-np.outer(s, wavelet_time)) @ wavelet
    count = np.flatnonzero(np.abs(spectrum) > SPECTRUM_FLOOR * np.abs(spectrum).max())[-1] + 1
    spectrum[1:] *= 2  # for the negative frequencies
    return s[:count], spectrum[:count, None] * np.exp(np.outer(s[:count], time)) / period


def _wavenumbers(reach: float, largest: float, dimension: int) -> tuple[Reals, Reals]:
    """The points and weights of the inverse Fourier or Hankel transform."""
    step = 2 * math.pi / reach
    if dimension == 2:
        k = np.arange(step / 2, largest, step, dtype=float)
        return k, np.full_like(k, step / math.pi)
    # The Hankel integrand is odd in k, so equal steps would be of second order. Gauss panels span 12 steps each.
    nodes, weights = np.polynomial.legendre.leggauss(32)
    starts = np.arange(0, largest, 12 * step)
    k = (starts[:, None] + 6 * step * (nodes + 1)).ravel()
    return k, np.tile(6 * step * weights, len(starts)) * k / (2 * math.pi)


def _integrate(
    stack: Stack, source: Table, origin: Probe, probes: list[Probe], s: Complexes, k: Reals, weights: Reals
) -> Complexes:
    """The pressure and the displacement, as (row of weights, probe, field, frequency)."""
    places = list(dict.fromkeys((probe.layer, probe.position[-1]) for probe in probes))
    members = [[i for i, it in enumerate(probes) if (it.layer, it.position[-1]) == place] for place in places]
    offsets = np.array([probe.position[:-1] for probe in probes]) - origin.position[:-1]
    ranges = np.linalg.norm(offsets, axis=1)
    phase = np.outer(k, ranges)
    even, odd = (np.cos(phase), np.sin(phase)) if offsets.shape[1] == 1 else (_bessel(0, phase), _bessel(1, phase))
    kernels = [[np.asarray(weights[:, :, None] * it[:, chosen], complex) for it in (even, odd)] for chosen in members]
    side = np.where(offsets[:, 0] < 0, -1, 1)

    sums = np.zeros((3, len(weights), len(s), len(probes)), complex)
    for block in np.array_split(np.arange(len(s)), min(len(s), math.ceil(len(s) * len(k) / BLOCK))):
        jump = _jump(stack, source, origin, s[block, None], k)
        for place, (u, w, p) in response(stack.layers, jump, places, s[block, None], k):
            (cosine, sine), chosen = kernels[place], members[place]
            found = np.array([p[0] @ cosine, -u[0] @ sine, w[0] @ cosine])
            if len(u) == 2:
                found += side[chosen] * np.array([p[1] @ sine, u[1] @ cosine, w[1] @ sine])
            sums[:, :, block[:, None], chosen] = found
    outwards = np.where(ranges[:, None] > 0, offsets, 1) / np.where(ranges > 0, ranges, 1)[:, None]
    return np.array([sums[0], *(sums[1] * component for component in outwards.T), sums[2]]).transpose(1, 3, 0, 2)


def _jump(stack: Stack, source: Table, origin: Probe, s: Complexes, k: Reals) -> Jump:
    """The first part is symmetric about the vertical. The second, if any, is antisymmetric and multiplied by i."""
    layer, rotation = stack.layers[origin.layer], stack.rotation
    if layer.is_solid == (source.get("type", "pressure") == "pressure"):
        raise ValueError("a pressure source must lie in a fluid, and a force or a moment tensor in a solid")
    if not layer.is_solid:
        volume = (1 / (layer.rho * s**2))[None, None]
        return Jump(origin.layer, origin.position[-1], volume, np.zeros_like(volume))
    force = rotation @ source.get("force", np.zeros(len(rotation)))
    moment = rotation @ source.get("moment", np.zeros_like(rotation)) @ rotation.T
    if len(force) == 3 and (force[:2].any() or (moment != np.diag(moment.diagonal()[[0, 0, 2]])).any()):
        raise ValueError("in 3D the source must be symmetric about the vertical")
    displacement, traction = np.zeros((2, 2, 2, len(s), len(k)), complex)
    p_modulus, mu = layer.moduli(s)
    displacement[1, 0] = moment[-1, -1] / p_modulus
    traction[0, 0] = k * (moment[0, 0] - (1 - 2 * mu / p_modulus) * moment[-1, -1])
    traction[1, 0] = -force[-1]
    displacement[0, 1] = moment[0, -1] / mu
    traction[0, 1] = -force[0]
    parts = 2 if force[0] or moment[0, -1] else 1
    return Jump(origin.layer, origin.position[-1], displacement[:, :parts], traction[:, :parts])


def _bessel(order: int, x: Reals) -> Reals:
    """By the midpoint rule on Bessel's integral, which is exact to rounding once it resolves the integrand."""
    count = math.ceil(0.6 * x.max()) + 24
    angles = (np.arange(count) + 0.5) * math.pi / count
    return np.asarray(sum(np.cos(order * angle - x * math.sin(angle)) for angle in angles) / count)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()
    try:
        write(solve(tomllib.loads(arguments.case.read_text()), arguments.case.parent), arguments.output)
    except (OSError, ValueError) as error:
        parser.exit(2, f"{arguments.case}: {error}\n")


if __name__ == "__main__":
    main()
