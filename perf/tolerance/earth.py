"""Random earth models, one function for each family. Lengths scale with the slowest wavelength."""

import io
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random
from typing import Any

import numpy as np
from stack import Reals


@dataclass(frozen=True)
class Material:
    vp: float
    vs: float
    rho: float

    @property
    def slowest(self) -> float:
        return self.vs or self.vp


@dataclass(frozen=True)
class Setting:
    """What is settled before the model is drawn."""

    dimension: int
    frequency: float
    size: float  # of the box, from 0 for the smallest to 1 for the largest

    def wavelength(self, materials: list[Material]) -> float:
        return min(material.slowest for material in materials) / self.frequency

    def width(self, materials: list[Material]) -> float:
        """A solid costs many times as much as a fluid, so its box is smaller."""
        has_solid = any(material.vs for material in materials)
        least, most = (3, 5 if has_solid else 8) if self.dimension == 2 else (1.9, 2.1 if has_solid else 2.9)
        return round((least + self.size * (most - least)) * self.wavelength(materials))


@dataclass
class Earth:
    kind: str
    materials: list[Material]  # for a grid, its slowest values
    thicknesses: list[float]  # the last is that of the half-space's part in the box
    slope: float = 0  # of all layers, about x = 0
    absorbing_top: bool = False
    relief: Reals | None = None  # rows of x and height, in place of a plane surface
    relief_depth: float = 0  # the interfaces count their depths from this far below z = 0
    overrides: dict[int, dict[str, Any]] = field(default_factory=dict)  # keys of the case file, by layer
    files: dict[str, bytes] = field(default_factory=dict)
    is_rough: bool = False  # has sharp corners or a gridded jump, so a finer run converges slowly


def log_uniform(random: Random, low: float, high: float) -> float:
    return low * math.pow(high / low, random.random())


def fluids(random: Random, setting: Setting) -> Earth:
    speeds = _speeds(random, setting, random.choice([800, 1500, 1500, 2000]), 5 if setting.dimension == 2 else 2)
    return _layered(random, setting, "layers", [_fluid(random, speed) for speed in speeds])


def solids(random: Random, setting: Setting) -> Earth:
    speeds = _speeds(random, setting, random.uniform(400, 1300), 3 if setting.dimension == 2 else 1.5)
    return _layered(random, setting, "layers", [_solid(random, setting, speed) for speed in speeds])


def seabed(random: Random, setting: Setting) -> Earth:
    if setting.dimension == 3:
        speeds = [random.uniform(1500, 1750)]
    else:
        speeds = [random.uniform(550, 2400)]
        if random.random() < 0.5:
            speeds.append(min(speeds[0] * random.uniform(1.2, 2.5), 3200))
    bed = [_solid(random, setting, speed, least_vp=1550) for speed in speeds]
    return _layered(random, setting, "layers", [Material(1500, 0, 1030), *bed])


def thin(random: Random, setting: Setting) -> Earth:
    kind = random.choice(["slow-bed", "weathered", "plate", "fluid-layer"])
    if kind == "plate":
        materials = [Material(3500, 1800, 920), Material(1450, 0, 1000)]
    elif kind == "fluid-layer":
        rock = _solid(random, setting, random.uniform(1400, 2600))
        materials = [rock, Material(1500, 0, 1000), rock]
    else:
        slow = random.uniform(400, 1000)
        speeds, is_solid = (slow, slow * random.uniform(1.5, 3)), random.random() < 0.5
        bed, host = (_solid(random, setting, speed) if is_solid else _fluid(random, speed) for speed in speeds)
        materials = [bed, host] if kind == "weathered" else [host, bed, host]
    thicknesses = _thicknesses(random, setting, materials)
    thicknesses[-2] = round(log_uniform(random, 1 / 20, 1 / 3) * setting.wavelength([materials[-2]]), 2)
    return Earth(kind, materials, thicknesses)


def topography(random: Random, setting: Setting) -> Earth:
    kind = random.choice(["hills", "hills", "valley", "pinch-out"])
    slow, is_solid = random.uniform(700, 1600), random.random() < 0.5
    speeds = [slow, slow * random.uniform(1.2, 2.2)][: 2 if kind == "pinch-out" else random.randint(1, 2)]
    materials = [_solid(random, setting, speed) if is_solid else _fluid(random, speed) for speed in speeds]
    wavelength, width = setting.wavelength(materials), setting.width(materials)
    x = np.linspace(0, width, round(width / wavelength * random.uniform(3, 6)) + 1)
    z = np.zeros_like(x)
    for _ in range(2):
        length, steepness = random.uniform(2, 6) * wavelength, random.uniform(0.04, 0.15)
        z += steepness * length / (2 * math.pi) * np.sin(2 * math.pi * (x / length + random.random()))
    if kind == "valley":
        floor, half_width = x[round(len(x) * random.uniform(0.35, 0.65))], random.uniform(0.5, 1) * wavelength
        z -= random.uniform(0.3, 0.8) * np.maximum(half_width - np.abs(x - floor), 0)
    earth = Earth(kind, materials, _thicknesses(random, setting, materials), is_rough=kind != "hills")
    earth.relief, earth.relief_depth = np.column_stack([x, z]).round(2), math.ceil(-z.min())
    if kind == "pinch-out":
        outcrop, deepest = round(len(x) * random.uniform(0.4, 0.7)), -earth.relief_depth - earth.thicknesses[0]
        earth.overrides[1] = {"top": [[0, deepest], *earth.relief[outcrop:].tolist()]}
    return earth


def grid(random: Random, setting: Setting) -> Earth:
    kind = random.choice(["gradient", "lens", "lens", "jump"])
    slow = random.uniform(800, 2000)
    is_solid = random.random() < 0.35 and kind != "jump"  # the finer run of a jump in a solid is too slow
    top = _solid(random, setting, slow) if is_solid else _fluid(random, slow)
    wavelength, width = setting.wavelength([top]), setting.width([top])
    depth, spacing = round(random.uniform(2, 3) * wavelength), round(wavelength / random.uniform(5, 12), 1)
    x, below = np.meshgrid(*(np.arange(0, it + spacing, spacing) for it in (width, depth)), indexing="ij")
    speed = 1 + random.uniform(0.2, 1 if kind == "gradient" else 0.5) * below / depth
    if kind == "lens":
        across, down = x - random.uniform(0.3, 0.7) * width, below - random.uniform(0.3, 0.7) * depth
        radius = random.uniform(0.3, 0.8) * wavelength
        speed *= 1 + random.choice([-1, 1]) * random.uniform(0.15, 0.35) * np.exp(
            -(across**2 / 4 + down**2) / radius**2
        )
    density = speed**0.25
    if kind == "jump":
        beneath = below > random.uniform(0.35, 0.65) * depth + random.uniform(-0.12, 0.12) * (x - width / 2)
        speed *= np.where(beneath, random.uniform(1.2, 1.8), 1)
        density *= np.where(beneath, random.uniform(1.1, 1.5), 1)
    speed /= speed.min()
    earth = Earth(kind, [top], [depth], is_rough=kind == "jump", overrides={0: {}})
    for key, values in {"vp": top.vp * speed, "vs": top.vs * speed, "rho": top.rho * density}.items():
        if values.any():
            content = io.BytesIO()
            np.save(content, values.round().astype(np.float32))
            earth.files[f"{key}.npy"] = content.getvalue()
            unit = "kg/m3" if key == "rho" else "m/s"
            earth.overrides[0][key] = {"file": f"{key}.npy", "origin": [0, 0], "spacing": spacing, "unit": unit}
    return earth


FAMILIES: dict[str, Callable[[Random, Setting], Earth]] = {
    family.__name__: family for family in (fluids, solids, seabed, thin, topography, grid)
}


def _fluid(random: Random, vp: float) -> Material:
    """The density scatters about Gardner's law."""
    return Material(round(vp), 0, round(310 * vp**0.25 * random.uniform(0.55, 1.15), -1))


def _solid(random: Random, setting: Setting, vs: float, least_vp: float = 0) -> Material:
    largest = min(3, max(1.7, 6500 / vs)) if setting.dimension == 2 else 1.7
    ratio = 1.5 + (largest - 1.5) * random.random() ** 2
    vp = min(max(ratio * vs, least_vp), 3 * vs)
    return Material(round(vp), round(vs), round(310 * vp**0.25 * random.uniform(0.85, 1.1), -1))


def _speeds(random: Random, setting: Setting, slowest: float, contrast: float) -> list[float]:
    """Mostly rising with depth."""
    count = random.randint(2, 4) if setting.dimension == 2 else 2
    fastest = slowest * log_uniform(random, 1.2, contrast)
    speeds = sorted([slowest, fastest, *(random.uniform(slowest, fastest) for _ in range(count - 2))])
    if random.random() < 0.3:
        random.shuffle(speeds)
    return speeds


def _thicknesses(random: Random, setting: Setting, materials: list[Material]) -> list[float]:
    largest = 0.7 if setting.dimension == 3 else 0.4 + 2 / len(materials)
    return [round(random.uniform(0.4, largest) * setting.wavelength(materials)) for _ in materials]


def _layered(random: Random, setting: Setting, kind: str, materials: list[Material]) -> Earth:
    earth = Earth(kind, materials, _thicknesses(random, setting, materials))
    earth.absorbing_top = random.random() < (0.1 if any(material.vs for material in materials) else 0.3)
    if setting.dimension == 2 and random.random() < 0.3:
        earth.kind = "tilted"
        earth.slope = round(random.choice([-1, 1]) * math.tan(math.radians(random.uniform(2, 15))), 3)
    return earth


def interface_depths(earth: Earth) -> list[float]:
    """Below the surface, or below its lowest point: 0, each interface and the bottom of the box."""
    return [round(depth, 2) for depth in itertools.accumulate(earth.thicknesses, initial=0)]
