"""Small result files, written as the manual describes them."""

import itertools

import h5py
import numpy as np
import pytest

from undula import Grid, Simplices


def box_mesh(shape, spacing):
    """Each cube of a grid from the origin, cut into triangles or tetrahedra along its diagonal."""
    numbers = np.arange(np.prod(shape)).reshape(shape)
    corners = numbers[(slice(-1),) * len(shape)].reshape(-1, 1)
    strides = np.array(numbers.strides) // numbers.itemsize
    cells = [corners + np.cumsum([0, *order]) for order in itertools.permutations(strides)]
    return Simplices(np.indices(shape).reshape(len(shape), -1).T * np.array(spacing, float), np.concatenate(cells))


GEOMETRIES = {
    "triangles": box_mesh((5, 3), (10, 10)),
    "tetrahedra": box_mesh((5, 4, 3), (10, 10, 10)),
    "flat grid": Grid(np.zeros(2), np.array([10.0, 5.0]), (5, 5)),
    "solid grid": Grid(np.zeros(3), np.array([10.0, 10.0, 5.0]), (5, 4, 5)),
}


@pytest.fixture(params=GEOMETRIES)
def geometry(request):
    """Each covers x from 0 to 40, z from 0 to 20, and in 3D y from 0 to 30."""
    return GEOMETRIES[request.param]


@pytest.fixture
def ramp(geometry):
    """x + 100 z at each point, plus 10,000 y in 3D."""
    slopes = [1, 100] if geometry.dimension == 2 else [1, 10_000, 100]
    if isinstance(geometry, Simplices):
        return geometry.points @ slopes
    return np.indices(geometry.shape)[::-1].transpose(*range(1, geometry.dimension + 1), 0) * geometry.spacing @ slopes


@pytest.fixture
def write_reference(tmp_path):
    """Writes nothing but traces, in which receiver i is at x = 10 i."""

    def write(name="result.h5", pressure=((0, 1, -4), (0, 2, 1)), group="line", dimension=2):
        with h5py.File(tmp_path / name, "w") as file:
            file.attrs["format_version"] = 1
            file["time"] = np.arange(len(pressure[0])) / 10
            file[f"receivers/{group}/position"] = [[10 * i] + [5] * (dimension - 1) for i in range(len(pressure))]
            file[f"receivers/{group}/pressure"] = pressure
        return tmp_path / name

    return write


@pytest.fixture
def full_result(write_reference, geometry, ramp):
    """With a mesh and ten snapshots, of which number i is i times the ramp."""
    path = write_reference(dimension=geometry.dimension)
    is_grid = isinstance(geometry, Grid)
    with h5py.File(path, "r+") as file:
        file.attrs["unknowns"] = 1234
        file.attrs["case"] = f"[[source]]\nposition = {[20, 12.5, 10][: geometry.dimension]}"
        for name in ("origin", "spacing") if is_grid else ("points", "cells"):
            file[f"mesh/{name}"] = file[f"snapshots/{name}"] = getattr(geometry, name)
        file["mesh/vp"] = np.full(geometry.shape if is_grid else len(geometry.cells), 1500, np.float32)
        file["snapshots/time"] = np.arange(10) / 4
        for i in range(10):
            file[f"snapshots/pressure/{i}"] = np.float32(i * ramp)
    return path
