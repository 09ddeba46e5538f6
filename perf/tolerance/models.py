"""Seeded random cases, awkward but ordinary, which leave every choice but the tolerance and the method to Undula.

    models.py SEED FOLDER      writes case.toml and the files that it names

Every tenth seed is 3D. The models are a few wavelengths across, so that a 2D run takes about a second. The
tolerance is log-uniform, but a model with a solid gets no tighter one than it can afford. From the seed
1,000,000 on, the models have attenuation, and some 2D solids are anisotropic.
"""

import argparse
import bisect
import json
import math
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from earth import FAMILIES, Earth, Material, Setting, interface_depths, log_uniform
from wavelets import ormsby_half_length

LAYERED_FAMILIES = ("fluids", "solids", "seabed", "thin")  # those that discrete wavenumbers solve
SHARES = {"fluids": 5, "solids": 4, "seabed": 3, "thin": 4, "topography": 2, "grid": 2}
SHARES_IN_3D = {"fluids": 8, "solids": 1, "seabed": 1}  # a solid takes minutes, even in the smallest box
LOOSEST = 3e-2
FIRST_REAL_ROCK = 1_000_000

Keys = dict[str, Any]


@dataclass(frozen=True)
class Model:
    seed: int
    family: str
    kind: str  # the variant within the family
    dimension: int
    method: str
    tolerance: float
    text: str
    files: dict[str, bytes]  # those that the case names

    @property
    def has_wavenumber_solution(self) -> bool:
        return self.family in LAYERED_FAMILIES and "epsilon" not in self.text

    def write(self, folder: Path) -> Path:
        """Returns the path of the case file."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in {**self.files, "case.toml": self.text.encode()}.items():
            (folder / name).write_bytes(content)
        return folder / "case.toml"


@dataclass(frozen=True)
class Site:
    """Places points by their x and their depth below the surface, which under an absorbing top is notional."""

    random: Random
    earth: Earth
    dimension: int
    wavelength: float
    width: float

    def layer_at(self, depth: float) -> int:
        return bisect.bisect_right(interface_depths(self.earth)[1:-1], depth)

    def draw_depth(self, layer: int, shallow_share: float) -> float:
        top, bottom = interface_depths(self.earth)[layer : layer + 2]
        if layer > 0 or self.earth.absorbing_top or self.random.random() >= shallow_share:
            return round(top + self.random.uniform(0.1, 0.85) * (bottom - top), 2)
        if self.earth.materials[0].vs and self.random.random() < 0.7:
            return 0
        return round(min(self.random.uniform(0.03, 0.12) * self.wavelength, bottom / 2), 2)

    def point(self, x: float, y: float, depth: float) -> list[float]:
        relief = self.earth.relief
        surface = self.earth.slope * x if relief is None else float(np.interp(x, *relief.T))
        return [*[x, y][: self.dimension - 1], round(surface - depth, 6)]


def make_model(seed: int) -> Model:
    random = Random(seed)
    dimension = 3 if seed % 10 == 0 else 2
    shares = SHARES_IN_3D if dimension == 3 else SHARES
    family = random.choices([*shares], [*shares.values()])[0]
    tightness = random.random()
    setting = Setting(dimension, random.choice([5, 8, 10, 15, 20, 30]), random.uniform(0, 1 - 0.4 * tightness))
    earth = FAMILIES[family](random, setting)
    method = "fdm" if family == "fluids" and not earth.slope and random.random() < 0.25 else "fem"

    site = Site(random, earth, dimension, setting.wavelength(earth.materials), setting.width(earth.materials))
    layers = 1 if earth.relief is not None else len(earth.materials)
    depth = site.draw_depth(random.choice([0, *range(layers)]), shallow_share=0.35)
    x = round(site.wavelength * (0.2 if dimension == 3 else random.uniform(0.2, 0.7)), 1)
    y = round(0.2 * site.wavelength, 1)
    wavelet, files, passed = _wavelet(random, setting, earth)
    placement: Keys = (
        {"position": site.point(x, y, depth)} if depth else {"position": [x, y][: dimension - 1], "depth": 0}
    )
    source = {**placement, **_mechanism(random, earth.materials[site.layer_at(depth)], dimension, depth), **wavelet}
    groups, travel = _receivers(site, x, y, depth, setting.frequency)
    interval = float(f"{1 / (16 * setting.frequency):.1g}")
    tolerance = _tolerance(random, tightness, family, earth, (passed + travel) * setting.frequency)
    tolerance = 1e-2 if dimension == 3 else float(f"{tolerance:.1e}")

    if seed >= FIRST_REAL_ROCK:
        tolerance = _make_real(random, setting, earth, groups, tolerance)

    tables = [
        ("[domain]", _domain(site)),
        *(("[[layer]]", _layer(earth, index)) for index in range(len(earth.materials))),
        *([("[boundary]", {"top": "absorbing"})] if earth.absorbing_top else []),
        *([("[attenuation]", {"reference_frequency": random.choice([1, 10, 50])})] if seed >= FIRST_REAL_ROCK else []),
        ("[[source]]", source),
        *(("[[receivers]]", group) for group in groups),
        ("[time]", {"end": round(math.ceil((passed + travel) / interval) * interval, 6), "sample_interval": interval}),
        ("[solver]", {"tolerance": tolerance, **({"method": method} if method != "fem" else {})}),
    ]
    text = f"# Seed {seed}: {family}, {earth.kind}.\n" + "".join(
        f"\n{header}\n" + "".join(f"{key} = {_toml(value)}\n" for key, value in keys.items()) for header, keys in tables
    )
    return Model(seed, family, earth.kind, dimension, method, tolerance, text, {**earth.files, **files})


def _make_real(random: Random, setting: Setting, earth: Earth, groups: list[Keys], tolerance: float) -> float:
    """Gives most layers a Q, and returns the tolerance, which is looser where the reference is a finer run."""
    is_tilted = setting.dimension == 2 and any(it.vs for it in earth.materials) and random.random() < 0.3
    for index, material in enumerate(earth.materials):
        keys, q = earth.overrides.setdefault(index, {}), round(log_uniform(random, 8, 200))
        if index == len(earth.materials) - 1 or random.random() < 0.7:
            has_ratio = material.vs and not is_tilted
            ratio = random.uniform(0.8, 0.75 * (material.vp / material.vs) ** 2) if has_ratio else 1
            keys |= {"qp": math.floor(ratio * q), **({"qs": q} if material.vs else {})}
        if is_tilted and material.vs:
            epsilon, delta = round(random.uniform(0.05, 0.25), 2), round(random.uniform(-0.05, 0.1), 2)
            keys |= {"epsilon": epsilon, "delta": delta, "tilt": random.choice([0, round(random.uniform(-60, 60))])}
    for group in groups:  # the pressure in a lossy solid cannot be recorded
        if group["record"] == ["velocity", "pressure"]:
            group["record"] = ["velocity"]
        elif group["record"] == ["pressure"] and "positions" in group:
            for index in (index for index, material in enumerate(earth.materials) if material.vs):
                earth.overrides[index] = {key: it for key, it in earth.overrides[index].items() if key[0] != "q"}
    return max(tolerance, 1e-2) if is_tilted else tolerance


def _tolerance(random: Random, tightness: float, family: str, earth: Earth, periods: float) -> float:
    tightest = 1e-4 if family in LAYERED_FAMILIES else 3e-3 if earth.is_rough else 1e-3
    drawn = LOOSEST * math.pow(tightest / LOOSEST, tightness)
    solids = [material for material in earth.materials if material.vs]
    if not solids:
        return drawn
    # Unknowns times steps at 1e-2, within a factor of two or so. It grows as tolerance^-0.6.
    softest, slowest = min(solids, key=lambda it: it.vs), min(it.slowest for it in earth.materials)
    contrast = max(it.vp for it in earth.materials) / slowest
    work = 1.5e7 * contrast**1.2 * softest.vp / softest.vs * periods / 8 * (slowest / softest.vs) ** 3
    # One layered model in six may take several times as long, so that solids also meet the tightest tolerances.
    budget = random.choice([1.5e8] * 5 + [8e8]) if family in LAYERED_FAMILIES else 1e8
    return max(drawn, min(1e-2 * math.pow(work / budget, 1 / 0.6), 2e-2))


def _domain(site: Site) -> Keys:
    earth, rise = site.earth, site.earth.slope * site.width
    top = max(rise, 0) if earth.relief is None else earth.relief[:, 1].max()
    if top or earth.slope:
        top += 0.2 * site.wavelength
    bottom = min(rise, 0) - earth.relief_depth - interface_depths(earth)[-1]
    sides = [site.width, round(0.7 * site.wavelength)][: site.dimension - 1]
    return {"min": [*[0] * len(sides), math.floor(bottom)], "max": [*sides, math.ceil(top)]}


def _layer(earth: Earth, index: int) -> Keys:
    material, height = earth.materials[index], -earth.relief_depth - interface_depths(earth)[index]
    keys: Keys = {}
    if earth.slope and (index > 0 or not earth.absorbing_top):
        keys["top"] = {"point": [0, height], "normal": [-earth.slope, 1]}
    elif index > 0:
        keys["top"] = height
    elif earth.relief is not None:
        keys["top"] = earth.relief.tolist()
    keys |= {"vp": material.vp, **({"vs": material.vs} if material.vs else {}), "rho": round(material.rho)}
    return keys | earth.overrides.get(index, {})


def _wavelet(random: Random, setting: Setting, earth: Earth) -> tuple[Keys, dict[str, bytes], float]:
    """The source's keys, their files, and the time by which the wavelet's main lobes have passed."""
    kind = random.choices(["ricker", "gaussian_derivative", "gaussian", "ormsby", "samples"], [10, 3, 2, 2, 2])[0]
    frequency = setting.frequency
    if setting.dimension == 3 and any(it.vs for it in earth.materials):
        kind = "ricker"  # the longer wavelets add too many steps
    if kind == "ormsby":
        corners = [round(frequency * factor, 1) for factor in (0.1, 0.9, random.uniform(1, 1.4), 2.2)]
        return {"wavelet": kind, "corners": corners}, {}, ormsby_half_length(corners) + 1.5 / frequency
    if kind == "samples":
        # The derivative of a Gabor pulse, so that its mean is zero.
        cycles = np.arange(-60, 61) / 24
        phase, x = 2 * math.pi * (0.9 * cycles + random.random()), math.pi * cycles / 1.6
        values = (np.cos(phase) - x / (0.9 * 1.6) * np.sin(phase)) * np.exp(-(x**2))
        keys = {"wavelet": {"file": "wavelet.txt", "interval": float(f"{1 / (24 * frequency):.3g}")}}
        return keys, {"wavelet.txt": "".join(f"{value:.12f}\n" for value in values).encode()}, 3.8 / frequency
    # Where fluids meet solids, a Gaussian's nonzero mean sets them adrift.
    if kind == "ricker" or (kind == "gaussian" and len({bool(it.vs) for it in earth.materials}) > 1):
        return {"frequency": frequency}, {}, 2.7 / frequency
    frequency = round(1.2 * frequency, 1)  # for about the Ricker wavelet's highest frequency
    return {"wavelet": kind, "frequency": frequency}, {}, 3 / frequency


def _mechanism(random: Random, material: Material, dimension: int, depth: float) -> Keys:
    if not material.vs:
        return {}
    kind = random.choice(["vertical", "explosion", "oblique", "double-couple"][: 4 if dimension == 2 else 2])
    angle = random.uniform(0, 2 * math.pi)
    cosine, sine = round(math.cos(angle), 2), round(math.sin(angle), 2)
    if kind == "oblique":
        return {"type": "force", "force": [cosine, sine], "amplitude": 1e6}
    if kind == "vertical" or depth == 0:
        return {"type": "force", "force": [*[0] * (dimension - 1), -1], "amplitude": 1e6}
    moment = np.eye(dimension, dtype=int).tolist() if kind == "explosion" else [[cosine, sine], [sine, -cosine]]
    return {"type": "moment", "moment": moment, "amplitude": 1e9}


def _receivers(site: Site, x: float, y: float, source_depth: float, frequency: float) -> tuple[list[Keys], float]:
    """A line and perhaps a second group, and the time that the slowest wave on the way needs to reach them all."""
    random, earth = site.random, site.earth
    far = round(site.width - site.wavelength * (0.2 if site.dimension == 3 else random.uniform(0.1, 0.4)), 1)
    far_y = round(y + 0.3 * site.wavelength, 1)
    least = earth.materials[site.layer_at(source_depth)].slowest / frequency / 3
    near = round(min(x + max(least, (far - x) * random.uniform(0.05, 0.6)), far - 0.1 * site.wavelength), 1)
    layers = 1 if earth.relief is not None else len(earth.materials)
    groups, depths = [], [source_depth]
    for name in ["line", random.choice(["second", "well"])][: random.randint(1, 2)]:
        keys: Keys = {"name": name}
        if name == "well":
            bounds, place = interface_depths(earth), round(random.uniform(near, far), 1)
            drawn = [round(bounds[-1] * (i + random.uniform(0.3, 0.7)) / 5, 2) for i in range(5)]
            drawn = [it + 0.05 if it in bounds else it for it in drawn]
            keys["positions"] = [site.point(place, far_y, depth) for depth in drawn]
        else:
            drawn = [site.draw_depth(random.choice([0, *range(layers)]), shallow_share=0.5)]
            ends = site.point(near, y, drawn[0]), site.point(far, far_y, drawn[0])
            keys |= {"from": ends[0], "to": ends[1], "count": random.randint(4, 10)}
            if drawn[0] == 0 or earth.relief is not None:
                keys |= {"from": ends[0][:-1], "to": ends[1][:-1], "depth": drawn[0]}
        in_solid = all(earth.materials[site.layer_at(depth)].vs for depth in drawn)
        records = [["displacement"], ["displacement"], ["velocity"], ["velocity"], ["velocity", "pressure"]]
        groups.append(keys | {"record": random.choice(records) if in_solid else ["pressure"]})
        depths += drawn
    crossed = earth.materials[site.layer_at(min(depths)) : site.layer_at(max(depths)) + 1]
    path = math.hypot(far - x, max(depths) - min(depths) + abs(earth.slope) * (far - x))
    return groups, 1.1 * path / min(material.slowest for material in crossed)


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("seed", type=int)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    print(make_model(arguments.seed).write(arguments.folder))
