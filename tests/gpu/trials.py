"""Small cases that between them launch every kernel of the finite elements, and one of each other method."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

Keys = dict[str, Any]

WIDTH, DEPTH = 240, 180  # m
WATER: Keys = {"vp": 1500.0, "rho": 1000.0}
ROCK: Keys = {"vp": 2400.0, "vs": 1400.0, "rho": 2100.0}
SHALE: Keys = {**ROCK, "epsilon": 0.2, "delta": 0.1, "tilt": 30}
SAND: Keys = {
    **{"porosity": 0.3, "tortuosity": 2, "permeability": 1e-11, "viscosity": 1e-3, "pores": "sealed"},
    **{"grain_density": 2650, "grain_modulus": 36e9, "frame_modulus": 4e9, "shear_modulus": 4e9},
    **{"fluid_density": 1000, "fluid_modulus": 2.2e9},
}
MEDIA = ("Acoustic", "Elastic", "Anisotropic")
ELEMENTS = {2: "tri1n3 tri2n7 tri3n12 tri4n18 tri5n30 tri6n39", 3: "tet1n4 tet2n15 tet2n23 tet3n32 tet4n65"}


@dataclass(frozen=True)
class Trial:
    name: str
    case: Keys
    bounds: Keys = field(default_factory=dict)  # of the parameters, if derivatives are compared too
    memory: int | None = None  # bytes for their forward field
    is_quick: bool = False
    launches: tuple[str, ...] = ()  # parts of the names of kernels that it is there for

    @property
    def limit(self) -> float:
        """In double precision only rounding differs. In single precision, each build also leaves out its own quiet
        patches, and derivatives are as near as a dot product test promises."""
        return 1e-10 if self.case["solver"]["precision"] == "double" else 1e-3 if self.bounds else 1e-4


def point(dimension: int, x: float, z: float) -> list[float]:
    return [x, z] if dimension == 2 else [x, 50, z]


def varying(material: Keys, dimension: int) -> Keys:
    def grid(value: float) -> Keys:
        ramp = 1 + 0.03 * np.indices((3,) * dimension).sum(axis=0)
        return {"values": value * ramp, "origin": [0] * dimension, "spacing": WIDTH / 2}

    return {key: grid(value) if key in ROCK else value for key, value in material.items()}


def layered(dimension: int, materials: list[Keys], precision: str, **solver: Any) -> Keys:
    """Each layer has a source and receivers near the PML, so that a few steps show every kind of cell."""
    tops = [{"top": -DEPTH * i / len(materials)} if i else {} for i in range(len(materials))]
    sources = [
        {"position": point(dimension, 215, -DEPTH * (i + 0.6) / len(materials)), "frequency": 25, "delay": 0.04}
        | ({"type": "force", "force": [40, 20, 30][:dimension]} if "vs" in material or "pores" in material else {})
        for i, material in enumerate(materials)
    ]
    receivers = [
        {
            "name": f"layer{i}",
            "positions": [point(dimension, x, -DEPTH * (i + 0.3) / len(materials)) for x in (170, 239)],
        }
        for i in range(len(materials))
    ]
    return {
        "domain": {"min": [0] * (dimension - 1) + [-DEPTH], "max": [WIDTH, 0] if dimension == 2 else [WIDTH, 100, 0]},
        "layer": [material | top for material, top in zip(materials, tops, strict=True)],
        "boundary": {"default": "absorbing", "top": "free", "xmin": "rigid"}
        | ({"ymin": "rigid"} if dimension == 3 else {}),
        "source": sources,
        "receivers": receivers,
        "time": {"end": 0.08, "sample_interval": 0.004},
        "solver": {
            "precision": precision,
            "skip_quiet": precision == "single",
            "size": 45 if dimension == 2 else 110,
            "absorbing_thickness": 80,
            **solver,
        },
    }


def lossy(case: Keys) -> Keys:
    layers = [layer | ({"qp": 40, "qs": 20} if "vs" in layer else {"qp": 30}) for layer in case["layer"]]
    return case | {"layer": layers, "attenuation": {"reference_frequency": 25}}


def with_substeps(case: Keys) -> Keys:
    """A receiver near the source gets small cells."""
    dimension = len(case["domain"]["min"])
    near = {"name": "near", "positions": [point(dimension, 101.5, -50)]}
    return case | {
        "source": [{"position": point(dimension, 100, -50), "frequency": 20}],
        "receivers": [*case["receivers"], near],
        "time": {"end": 0.2, "sample_interval": 0.004},
        "solver": {key: value for key, value in case["solver"].items() if key != "size"}
        | {"tolerance": 0.05, "refinement": 0, "degree": 2},
    }


def towed(case: Keys) -> Keys:
    """Each shot has receivers of its own."""
    lines = [{"name": f"at{-z}", "relative_to": "source", "positions": [[-30, z], [20, z]]} for z in (-10, -110)]
    shots = {"from": [120, -30], "to": [200, -40], "count": 3, "frequency": 25, "delay": 0.04}
    return case | {"source": [shots], "receivers": lines, "survey": {"separate_shots": True}}


def cell_trials(dimension: int, precision: str) -> Iterator[Trial]:
    """Each element has kernels of its own, for each medium and kind of cell."""
    for element in ELEMENTS[dimension].split():
        plain = layered(dimension, [WATER, ROCK, SHALE], precision, element=element, time_order=4)
        gridded = [varying(material, dimension) for material in (WATER, ROCK, SHALE)]
        is_default = precision == "single" and element in ("tri4n18", "tet3n32")
        fused = tuple(f"FusedUpdate<{element}, {medium}" for medium in MEDIA) if is_default else ()
        yield Trial(f"uniform-{element}-{precision}", plain, is_quick=is_default and dimension == 2, launches=fused)
        yield Trial(
            f"varying-{element}-{precision}",
            layered(dimension, gridded, precision, element=element, time_order=4),
            is_quick=is_default and dimension == 3,
            launches=fused,
        )


def stepping_trials(precision: str) -> Iterator[Trial]:
    is_single = precision == "single"
    sea = layered(2, [WATER, ROCK], precision, degree=3, time_order=4)
    yield Trial(f"lossy-{precision}", lossy(sea), launches=("RelaxFluid", "RelaxSolid"))
    yield Trial(f"lossy-3d-{precision}", lossy(layered(3, [WATER, ROCK], precision, degree=2, time_order=2, dt=2e-3)))
    yield Trial(f"substeps-{precision}", with_substeps(sea), launches=("SubstepOperation",))
    plate = layered(2, [ROCK], precision, degree=2) | {"boundary": {"default": "free", "xmax": "absorbing"}}
    yield Trial(f"sponge-{precision}", plate, launches=("DragOperation",))
    bed = layered(2, [WATER, SAND], precision, degree=2, dt=5e-4)
    yield Trial(f"porous-batch-{precision}", towed(bed), launches=("seal_pores",))
    yield Trial(f"batch-{precision}", towed(lossy(sea)), is_quick=is_single)


def derivative_trials(precision: str) -> Iterator[Trial]:
    def trial(name: str, case: Keys, **options: Any) -> Trial:
        bounds = {
            f"layer.{number}.{key}": (0.95 * grid["values"], 1.05 * grid["values"])
            for number, layer in enumerate(case["layer"])
            for key, grid in layer.items()
            if key in ROCK
        }
        return Trial(f"gradient-{name}-{precision}", case, bounds, **options)

    def sea(dimension: int) -> Keys:
        return layered(dimension, [varying(WATER, dimension), varying(ROCK, dimension)], precision, degree=2)

    yield trial("2d", lossy(sea(2)), memory=300_000, is_quick=precision == "single", launches=("MeetAtPoints",))
    yield trial("3d", sea(3), launches=("MeetAtPoints",))
    yield trial("substeps", with_substeps(layered(2, [varying(WATER, 2)], precision)), launches=("MoveValues",))


def other_method_trials() -> Iterator[Trial]:
    slabs = layered(2, [WATER, ROCK], "double", method="trefftz", degree=2, size=90, dt=0.008)
    solver = {key: value for key, value in slabs["solver"].items() if key not in ("absorbing_thickness", "skip_quiet")}
    yield Trial("trefftz", slabs | {"boundary": {"default": "rigid"}, "solver": solver})


def all_trials() -> Iterator[Trial]:
    for precision in ("single", "double"):
        for dimension in ELEMENTS:
            yield from cell_trials(dimension, precision)
        yield from stepping_trials(precision)
        yield from derivative_trials(precision)
    yield from other_method_trials()
