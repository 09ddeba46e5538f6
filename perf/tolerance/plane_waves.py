"""The response of a stack to a source at one height, for fields that vary as exp(s t + i k x).

The displacement is (i U, W) and the traction on a horizontal plane is (i S, T). A solid has the vectors (U, W) and
(S, T), and a fluid only (W) and (T). An impedance maps the first to the second, and is carried from the far ends of
the stack to the source. Only decaying exponentials occur, so thick layers and large wavenumbers are stable.

Matrices and vectors have the axes (row, column, frequency, wavenumber). The layers above the source are treated as
their mirror image, which lies below it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from stack import Complexes, Layer, Reals

MIRROR = np.array([1.0, -1.0]).reshape(2, 1, 1, 1)


@dataclass(frozen=True)
class Jump:
    """The change from just below a source to just above it, with a column for each part of the source."""

    layer: int
    height: float
    displacement: Complexes
    traction: Complexes


class Medium:
    """The waves that decay downwards in one material."""

    def __init__(self, layer: Layer, s: Complexes, k: Reals) -> None:
        self.layer, self.k, self.inertia = layer, k, layer.rho * s**2
        self.p_modulus, self.mu = layer.moduli(s)
        a = self.inertia / self.p_modulus
        self.nu_p = np.sqrt(k**2 + a)
        if not layer.is_solid:
            self.impedance = (self.inertia / self.nu_p)[None, None]
            return
        b = self.inertia / self.mu
        self.nu_s = np.sqrt(k**2 + b)
        # These are nu_s - nu_p and 1 / (k^2 - nu_p nu_s), without their cancellation at low frequencies.
        self.nu_difference = (b - a) / (self.nu_p + self.nu_s)
        scale = -(k**2 + self.nu_p * self.nu_s) / (k**2 * (a + b) + a * b)
        u, w = k * scale, self.nu_p * scale
        coupling = 2 * self.mu * k + self.inertia * u
        self.impedance = np.array([[-self.inertia * w, coupling], [coupling, -self.inertia * self.nu_s * scale]])
        self.p_part = np.array([[k * u, -self.nu_s * u], [k * w, -self.nu_s * w]])

    def propagator(self, distance: float) -> Complexes:
        """Carries the displacement of these waves down by `distance`."""
        if not self.layer.is_solid:
            return np.asarray(np.exp(-self.nu_p * distance)[None, None])
        s_wave = np.exp(-self.nu_s * distance)
        matrix: Complexes = self.p_part * (s_wave * np.expm1(self.nu_difference * distance))
        matrix[0, 0] += s_wave
        matrix[1, 1] += s_wave
        return matrix

    def fields(self, down: Complexes, up: Complexes) -> Complexes:
        """U, W and the pressure, from the displacements of the downgoing and upgoing waves."""
        layer, row = self.layer, self.impedance[-1:]
        normal_stress = _product(row, down + MIRROR[-len(up) :] * up)[0]
        u = (down + up)[0] if layer.is_solid else self.k * normal_stress / self.inertia
        pressure = (4 / 3 * self.mu / self.p_modulus - 1) * (normal_stress - 2 * self.mu * self.k * u)
        return np.array([u, (down + up)[-1], pressure])


class Slab:
    """A layer, or its part on one side of the source, together with all that lies beyond it."""

    def __init__(self, medium: Medium, thickness: float, beyond: "Slab | None") -> None:
        """A finite slab with nothing beyond it ends at a free surface."""
        self.medium, self.thickness, self.beyond = medium, thickness, beyond
        self.impedance = down = medium.impedance
        if math.isinf(thickness):
            return
        up = -_mirrored(down)
        load = np.zeros_like(down) if beyond is None else _load(beyond.impedance, len(down))
        self.propagator = medium.propagator(thickness)
        self.reflection = _product(_inverse(up - load), load - down)
        echo = _product(_mirrored(self.propagator), _product(self.reflection, self.propagator))
        self.downgoing_part = _inverse(np.eye(len(down))[:, :, None, None] + echo)
        self.impedance = _product(down + _product(up, echo), self.downgoing_part)

    def fields(self, displacement: Complexes, places: Sequence[tuple[int, float]]) -> Iterator[tuple[int, Complexes]]:
        """Given the displacement of the near side, yields the number of each place and the fields there.

        A place is a count of slabs from this one, which is negative for none, and a distance into that slab.
        """
        medium, here = self.medium, [(i, distance) for i, (count, distance) in enumerate(places) if count == 0]
        if math.isinf(self.thickness):
            for i, distance in here:
                yield i, medium.fields(_product(medium.propagator(distance), displacement), np.zeros_like(displacement))
            return
        leaving = _product(self.downgoing_part, displacement)
        arriving = _product(self.propagator, leaving)
        reflected = _product(self.reflection, arriving)
        for i, distance in here:
            up = _product(_mirrored(medium.propagator(self.thickness - distance)), reflected)
            yield i, medium.fields(_product(medium.propagator(distance), leaving), up)
        if self.beyond and any(count > 0 for count, _ in places):
            passed = _transmitted(arriving + reflected, self.beyond.impedance)
            yield from self.beyond.fields(passed, [(count - 1, distance) for count, distance in places])


def response(
    layers: Sequence[Layer], jump: Jump, places: Sequence[tuple[int, float]], s: Complexes, k: Reals
) -> Iterator[tuple[int, Complexes]]:
    """For each (layer, height), its number and U, W and the pressure as (field, part, frequency, wavenumber)."""
    media = [Medium(layer, s, k) for layer in layers]
    host = layers[jump.layer]
    lower = [replace(host, top=jump.height), *layers[jump.layer + 1 :]]
    upper = [replace(host, bottom=jump.height), *layers[: jump.layer][::-1]]
    below, above = _chain(media[jump.layer :], lower), _chain(media[jump.layer :: -1], upper)

    from_above = _mirrored(above.impedance)
    forcing = jump.traction + _product(from_above, jump.displacement)
    displacement = -_product(_inverse(below.impedance + from_above), forcing)

    under, over = [(-1, 0.0)] * len(places), [(-1, 0.0)] * len(places)
    for i, (layer, height) in enumerate(places):
        count = abs(layer - jump.layer)
        if layer > jump.layer or (layer == jump.layer and height <= jump.height):
            under[i] = count, lower[count].top - height
        else:
            over[i] = count, height - upper[count].bottom
    yield from below.fields(displacement, under)
    for i, fields in above.fields(MIRROR[-len(displacement) :] * (displacement + jump.displacement), over):
        fields[1] *= -1
        yield i, fields


def _chain(media: Sequence[Medium], layers: Sequence[Layer]) -> Slab:
    beyond = _chain(media[1:], layers[1:]) if len(layers) > 1 else None
    return Slab(media[0], layers[0].top - layers[0].bottom, beyond)


def _load(impedance: Complexes, size: int) -> Complexes:
    """An impedance as a neighbour with `size` components feels it. Between a fluid and a solid, S = 0."""
    if len(impedance) == size:
        return impedance
    if size == 1:
        return np.asarray(impedance[1:, 1:] - impedance[1, 0] * impedance[0, 1] / impedance[0, 0])
    return np.pad(impedance, ((1, 0), (1, 0), (0, 0), (0, 0)))


def _transmitted(displacement: Complexes, impedance: Complexes) -> Complexes:
    """The displacement across an interface, in the slab that has this impedance."""
    if len(displacement) >= len(impedance):
        return displacement[-len(impedance) :]
    return np.array([-impedance[0, 1] / impedance[0, 0] * displacement[0], displacement[0]])


def _product(a: Complexes, b: Complexes) -> Complexes:
    result = a[:, :1] * b[0]
    if len(b) == 2:
        result += a[:, 1:] * b[1]
    return np.asarray(result)


def _inverse(a: Complexes) -> Complexes:
    if len(a) == 1:
        return np.reciprocal(a)
    return np.asarray(
        np.array([[a[1, 1], -a[0, 1]], [-a[1, 0], a[0, 0]]]) * (1 / (a[0, 0] * a[1, 1] - a[0, 1] * a[1, 0]))
    )


def _mirrored(a: Complexes) -> Complexes:
    return a if len(a) == 1 else a * (MIRROR * MIRROR.swapaxes(0, 1))
