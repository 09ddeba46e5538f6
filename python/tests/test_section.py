import numpy as np
import pytest

from undula import Simplices, section
from undula.fields import interface_levels


@pytest.fixture(autouse=True)
def _few_pixels(monkeypatch):
    monkeypatch.setattr(section, "PIXELS", 800)


def pixel_centres(image, extent):
    left, right, bottom, top = extent
    rows, columns = np.indices(image.shape) + 0.5
    return left + (right - left) * columns / image.shape[1], bottom + (top - bottom) * rows / image.shape[0]


@pytest.mark.parametrize("y", [0, 10, 12.5, 30])
def test_a_linear_field_is_cut_exactly_even_along_faces_and_boundaries(geometry, ramp, y):
    cut = section.section_of(geometry, y)
    image = cut.of_points(ramp)
    x, z = pixel_centres(image, cut.extent)
    assert cut.bounds == (0, 40, 0, 20)
    assert image == pytest.approx(x + 100 * z + (10_000 * y if geometry.dimension == 3 else 0))


def test_each_pixel_takes_its_cell_and_is_nan_outside_the_mesh():
    points = np.array([[0.0, 0], [2, 0], [4, 0], [2, 2]])
    cut = section.section_of(Simplices(points, np.array([[0, 1, 3], [1, 3, 2]])))
    image = cut.of_cells(np.array([1500.0, 3000]))
    x, z = pixel_centres(image, cut.extent)
    above_roof = z + np.abs(x - 2) - 2
    assert np.isnan(image[above_roof > 1e-6]).all()
    assert np.array_equal(image[above_roof < 0], np.where(x < 2, 1500, 3000)[above_roof < 0])


def test_interfaces_lie_between_layers_and_not_within_a_smoothed_step():
    speeds = np.array([0] * 20 + [1500] * 50 + [1450, 2100, 3080] + [3000] * 50)
    assert interface_levels(speeds).tolist() == [750, 2250]
