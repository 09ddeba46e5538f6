"""The wavelets of docs/reference/case-file.md as samples, close enough for their sum to be the Laplace transform."""

import math
from pathlib import Path

import numpy as np
from stack import Reals, Table


def erfc(x: Reals) -> Reals:
    return np.array([math.erfc(value) for value in x])


def ormsby_half_length(corners: list[float]) -> float:
    f1, f2, f3, f4 = corners
    return max(2 / (f2 - f1), 2 / (f4 - f3), 10 / f4)


def sample_wavelet(source: Table, folder: Path) -> tuple[Reals, Reals]:
    """Times and values. Nothing is cut off at t = 0, so the delay must be long enough.

    A sampled wavelet counts as band-limited, which is Undula's spline only if it is smooth and fades at both ends.
    """
    kind = source.get("wavelet", "ricker")
    if not isinstance(kind, str):
        time, values = _given_samples(kind, folder)
        delay = max(0, -time[0])
    elif kind == "ormsby":
        delay = ormsby_half_length(source["corners"])
        time, values = _ormsby(source["corners"])
    else:
        delay = 1.5 / source["frequency"]
        x = np.linspace(-6.5, 6.5, 105)
        factor = {
            "ricker": 1 - 2 * x**2,
            "gaussian": np.ones_like(x),
            "gaussian_derivative": -math.sqrt(2 * math.e) * x,
        }
        time, values = x / (math.pi * source["frequency"]), factor[kind] * np.exp(-(x**2))
    return time + source.get("delay", delay), values * source.get("amplitude", 1)


def _ormsby(corners: list[float]) -> tuple[Reals, Reals]:
    f1, f2, f3, f4 = corners
    half_length = ormsby_half_length(corners)
    time = np.linspace(-1.1, 1.1, math.ceil(20 * half_length * f4)) * half_length
    triangles = [(f * np.sinc(f * time)) ** 2 for f in corners]
    trapezium = (triangles[3] - triangles[2]) / (f4 - f3) - (triangles[1] - triangles[0]) / (f2 - f1)
    return time, trapezium / (f4 + f3 - f2 - f1) * erfc(10 * np.abs(time) / half_length - 6.5) / 2


def _given_samples(wavelet: Table, folder: Path) -> tuple[Reals, Reals]:
    rows = np.loadtxt(folder / wavelet["file"]) if "file" in wavelet else np.array(wavelet["values"], float)
    if rows.ndim == 2:
        return rows[:, 0], rows[:, 1]
    return wavelet.get("start", 0) + wavelet["interval"] * np.arange(len(rows), dtype=float), rows
