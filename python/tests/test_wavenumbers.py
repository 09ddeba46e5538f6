"""perf/tolerance/wavenumbers.py, against stored exact traces, closed forms and identities."""

import math
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from support.compare import relative_misfit

import undula

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "perf/tolerance"))

import wavenumbers  # noqa: E402

ACCURACY = 1e-6
ROCK = {"vp": 3000, "vs": 1700, "rho": 2400}
ICE = {"vp": 3500, "vs": 1800, "rho": 920}
MIXED = [ICE, {"top": -5, "vp": 1500}, {"top": -60, **ROCK}, {"top": -90, "vp": 1200}, {"top": -100, **ROCK}]


def traces(layers, source, receiver, quantity, top="free", end=0.6):
    """The time, and the trace of one receiver."""
    case = {
        "domain": {"max": [0] * len(receiver)},
        "layer": layers,
        "boundary": {"top": top},
        "source": [{"frequency": 10, **source}],
        "receivers": [{"name": "one", "positions": [receiver], "record": [quantity]}],
        "time": {"end": end, "sample_interval": 0.004},
    }
    reference = wavenumbers.solve(case)
    return reference.time, reference.groups["one"].traces[quantity][0]


def force(position, vector):
    return {"type": "force", "position": list(position), "force": list(vector)}


def ricker(time):
    x = np.pi * 10 * (time - 0.15)
    return (1 - 2 * x**2) * np.exp(-(x**2))


def ricker_rate(time):
    x = np.pi * 10 * (time - 0.15)
    return np.pi * 10 * (4 * x**3 - 6 * x) * np.exp(-(x**2))


def ormsby(time):
    """For the corners 1, 9, 12 and 22 Hz, from the definition of its spectrum."""
    frequency = np.arange(0.0005, 22, 0.001)
    spectrum = np.interp(frequency, [1, 9, 12, 22], [0, 1, 1, 0])
    taper = [math.erfc(10 * abs(t) / (10 / 22) - 6.5) / 2 for t in time - 10 / 22]
    return np.cos(2 * np.pi * np.outer(time - 10 / 22, frequency)) @ spectrum / spectrum.sum() * taper


@pytest.mark.parametrize("name", ["lamb-2d", "slope-2d", "seabed-2d", "dip-2d", "open-3d"])
def test_the_stored_exact_traces_are_reproduced(name, tmp_path):
    case = tomllib.loads((ROOT / f"tests/cases/{name}.toml").read_text())
    if len(case["layer"]) == 2:  # the level top is not parallel to the interface, and its echo comes after the record
        case["boundary"] = {"top": "absorbing"}
    wavenumbers.write(wavenumbers.solve(case), tmp_path / "found.h5")
    found, exact = undula.load(tmp_path / "found.h5"), undula.load(ROOT / f"tests/cases/{name}.h5")
    assert undula.relative_error(found, exact) < ACCURACY


@pytest.mark.parametrize(
    ("keys", "wavelet"),
    [
        ({"amplitude": 3, "delay": 0.25}, lambda t: 3 * ricker(t - 0.1)),
        ({"wavelet": "gaussian"}, lambda t: np.exp(-((np.pi * 10 * (t - 0.15)) ** 2))),
        (
            {"wavelet": "gaussian_derivative"},
            lambda t: -math.sqrt(2 * math.e) * np.pi * 10 * (t - 0.15) * np.exp(-((np.pi * 10 * (t - 0.15)) ** 2)),
        ),
        ({"wavelet": "ormsby", "corners": [1, 9, 12, 22]}, ormsby),
        ({"wavelet": {"values": ricker(np.arange(76) * 0.004), "interval": 0.004, "start": -0.15}}, ricker),
    ],
    ids=["ricker", "gaussian", "gaussian_derivative", "ormsby", "samples"],
)
def test_a_uniform_fluid_delays_each_wavelet(keys, wavelet):
    source = {"position": [0, 0, -50], **keys}
    time, found = traces([{"vp": 1500}], source, [90, 120, -50], "pressure", top="absorbing", end=0.8)
    assert relative_misfit(found, wavelet(time - 0.1) / (4 * np.pi * 150)) < ACCURACY


def test_a_layer_over_a_jump_in_density_gives_the_sum_of_its_images():
    layers, reflection = [{"vp": 1500}, {"top": -80, "vp": 1500, "rho": 3000}], 0.5
    time, found = traces(layers, {"position": [0, 0, -30]}, [100, 0, -50], "pressure")
    expected = np.zeros_like(time)
    for trips in range(-8, 9):
        for sign in (1, -1):
            distance = math.hypot(100, 160 * trips + 30 * sign - 50)
            expected += sign * (-reflection) ** abs(trips) * ricker(time - distance / 1500) / (4 * np.pi * distance)
    assert relative_misfit(found, expected) < ACCURACY


@pytest.mark.parametrize("offset", [(120, -90, 0), (0, 0, 150), (-50, 100, -100)])
def test_an_explosion_in_a_full_space_gives_the_closed_form(offset):
    source = {"type": "moment", "position": [0, 0, 0], "moment": np.eye(3)}
    time, displacement = traces([ROCK], source, offset, "displacement", top="absorbing")
    radial = (ricker(time - 0.05) / 150**2 + ricker_rate(time - 0.05) / (3000 * 150)) / (4 * np.pi * 2400 * 3000**2)
    assert relative_misfit(displacement, np.outer(offset, radial) / 150) < ACCURACY


def test_a_moment_tensor_is_a_sum_of_force_couples():
    moment, centre, step = np.array([[1, 0.7], [0.7, -0.4]]), np.array([0, -75]), 0.01
    source = {"type": "moment", "position": centre, "moment": moment}
    couples = sum(
        sign * traces(MIXED, force(centre + sign * step * axis, moment @ axis), [-150, 0], "velocity")[1] / (2 * step)
        for axis in np.eye(2)
        for sign in (1, -1)
    )
    assert relative_misfit(traces(MIXED, source, [-150, 0], "velocity")[1], couples) < ACCURACY


def test_forces_are_reciprocal_through_fluids_and_solids():
    _, down = traces(MIXED, force([0, 0], [0, 1]), [200, -130], "displacement")
    _, up = traces(MIXED, force([200, -130], [1, 0]), [0, 0], "displacement")
    assert relative_misfit(down[0], up[1]) < ACCURACY


@pytest.mark.parametrize("buried", [[200, -70], [160, 120, -70]], ids=["2D", "3D"])
def test_the_pressure_in_a_solid_is_reciprocal_to_an_explosion(buried):
    origin, axes = [0] * len(buried), np.eye(len(buried))
    _, pressure = traces(MIXED, force(origin, axes[-1]), buried, "pressure")
    bulk_modulus = ROCK["rho"] * (ROCK["vp"] ** 2 - 4 / 3 * ROCK["vs"] ** 2)
    explosion = {"type": "moment", "position": buried, "moment": -bulk_modulus * axes}
    assert relative_misfit(pressure, traces(MIXED, explosion, origin, "displacement")[1][-1]) < ACCURACY


def test_the_taper_moves_beyond_the_flexural_wave_of_a_thin_plate(monkeypatch):
    plate = [ICE, {"top": -0.5, "vp": 1450}]
    _, found = traces(plate, force([0, 0], [0, 1]), [150, 0], "velocity", end=1)
    monkeypatch.setattr(wavenumbers, "TAPER_WIDTH", 100)
    assert relative_misfit(found, traces(plate, force([0, 0], [0, 1]), [150, 0], "velocity", end=1)[1]) < ACCURACY


@pytest.mark.parametrize(
    ("layers", "source", "message"),
    [
        ([ROCK, {"top": {"point": [0, -90], "normal": [1, 9]}, **ROCK}], force([0, -9], [0, 1]), "parallel"),
        ([ROCK], {"position": [0, -9]}, "in a fluid"),
        ([ROCK], force([0, 9], [0, 1]), "above the free surface"),
        ([ROCK], force([0, 0, -9], [1, 0, 0]), "symmetric"),
    ],
)
def test_what_it_cannot_solve_is_refused(layers, source, message):
    with pytest.raises(ValueError, match=message):
        traces(layers, source, [100, 0, -50][-len(source["position"]) :], "pressure")
