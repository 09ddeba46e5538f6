"""A case of parallel uniform layers, in the frame whose last axis is their upward normal."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Table = Mapping[str, Any]
Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]

ANISOTROPY = {"epsilon", "delta", "gamma", "stiffness"}
ON_SURFACE = 1e-5  # m; a point this near to a surface lies on it


@dataclass(frozen=True)
class Layer:
    top: float  # infinite for a half-space, as is `bottom`
    bottom: float
    vp: float
    vs: float
    rho: float
    qp: float = math.inf
    qs: float = math.inf
    reference_omega: float = 1

    @property
    def is_solid(self) -> bool:
        return self.vs > 0

    def speeds(self, s: Complexes) -> tuple[Complexes, Complexes]:
        """Of P and S waves that vary as exp(s t), with Kjartansson's constant Q."""
        p, shear = (math.atan(1 / q) / math.pi for q in (self.qp, self.qs))
        ratio = s / self.reference_omega
        return self.vp * math.cos(math.pi * p / 2) * ratio**p, self.vs * math.cos(math.pi * shear / 2) * ratio**shear

    def moduli(self, s: Complexes) -> tuple[Complexes, Complexes]:
        vp, vs = self.speeds(s)
        return self.rho * vp**2, self.rho * vs**2


@dataclass(frozen=True)
class Stack:
    layers: tuple[Layer, ...]  # from the top down; a finite top is a free surface
    rotation: Reals  # from the axes of the case to those of the stack

    def locate(self, height: float, prefer_solid: bool) -> tuple[int, float]:
        """The layer that holds a height, and the height moved into it. The preference decides on an interface."""
        holding = [i for i, it in enumerate(self.layers) if it.bottom - ON_SURFACE <= height <= it.top + ON_SURFACE]
        if not holding:
            raise ValueError(f"a point is {height - self.layers[0].top:g} m above the free surface")
        index = min(holding, key=lambda i: self.layers[i].is_solid != prefer_solid)
        return index, min(max(height, self.layers[index].bottom), self.layers[index].top)


def read_stack(case: Table) -> Stack:
    """Only the top of the box counts as a boundary. Raises ValueError unless the layers are parallel planes."""
    planes = [_plane(layer, case) for layer in case["layer"]]
    boundary = case.get("boundary", {})
    top = boundary.get("top", boundary.get("default", "free"))
    if top not in ("free", "absorbing"):
        raise ValueError(f'the top is "{top}", and must be free or absorbing')
    surfaces = planes if top == "free" else planes[1:]
    normal = (surfaces or planes)[0][0]
    if any(np.abs(other - normal).max() > 1e-12 for other, _ in surfaces):
        raise ValueError("the interfaces and the free surface must be parallel")
    if len(normal) == 3 and normal[:2].any():
        raise ValueError("in 3D the layers must be level")
    heights = [planes[0][1] if top == "free" else math.inf, *(height for _, height in planes[1:]), -math.inf]
    if any(ANISOTROPY & {*layer} for layer in case["layer"]):
        raise ValueError("the layers must be isotropic")
    omega = 2 * math.pi * case.get("attenuation", {}).get("reference_frequency", 1)
    defaults = {"vp": 0, "vs": 0, "rho": 1000, "qp": math.inf, "qs": math.inf}
    layers = tuple(
        Layer(
            heights[i], heights[i + 1], reference_omega=omega, **{key: it.get(key, defaults[key]) for key in defaults}
        )
        for i, it in enumerate(case["layer"])
    )
    return Stack(layers, np.array([[normal[1], -normal[0]], normal]) if len(normal) == 2 else np.eye(3))


def read_points(table: Table, case: Table) -> Reals:
    """Of a source or a group of receivers, as (point, axis) in the axes of the case."""
    if "from" in table:
        given = np.linspace(table["from"], table["to"], table["count"])
    else:
        given = np.array(table["positions"] if "positions" in table else [table["position"]])
    points = np.array(given, float).reshape(len(given), -1)
    if "depth" not in table:
        return points
    normal, height = _plane(case["layer"][0], case)
    return np.column_stack([points, (height - points @ normal[:-1]) / normal[-1] - table["depth"]])


def _plane(layer: Table, case: Table) -> tuple[Reals, float]:
    """The upward unit normal of a layer's top, and the top's height along it."""
    corner = case["domain"]["max"]
    top = layer.get("top", corner[-1])
    if isinstance(top, int | float):
        return np.eye(len(corner))[-1], float(top)
    if not (isinstance(top, Mapping) and "normal" in top):
        raise ValueError("the top of each layer must be a plane")
    normal = np.array(top["normal"], float)
    normal /= math.copysign(math.hypot(*normal), normal[-1])
    return normal, float(normal @ top["point"])
