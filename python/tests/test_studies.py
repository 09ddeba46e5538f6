import csv
import json

import numpy as np
import pytest

from undula.studies.__main__ import main
from undula.studies.series import Table

HEADER = "method,order,time_order,variant,size,unknowns,steps,setup_seconds,seconds,error\n"


def rows(method, order, slope, slowness):
    """The error is (size / 100) ** slope, and the time slowness / size ** 3."""
    return "".join(
        f"{method},{order},4,,{h},{1e6 / h**2},9,0,{slowness / h**3},{(h / 100) ** slope}\n" for h in (40, 20, 10, 5)
    )


def read_rows(file):
    with file.open() as text:
        return list(csv.DictReader(text))


def write_machine(file, share, version=1):
    kernels = [{"kernel": "tri4n18", "precision": "single", "rate": 4e8, "share": share}]
    file.write_text(
        json.dumps(
            {"format_version": version, "processor": file.stem, "backend": "OpenMP", "quick": False, "kernels": kernels}
        )
    )


def test_a_series_knows_its_order_and_interpolates_its_time(tmp_path):
    (tmp_path / "table.csv").write_text(HEADER + rows("elements", 3, 4, 8000))
    (series,) = Table(tmp_path / "table.csv").series
    assert series.convergence_order() == pytest.approx(4)
    assert series.seconds_for(0.15**4) == pytest.approx(8000 / 15**3)
    assert series.seconds_for(1e-9) == np.inf


def test_claims_say_where_the_measurement_differs_from_the_paper(tmp_path):
    series = rows("elements", 3, 4, 1) + rows("differences", 4, 1, 1) + rows("anti-aliased differences", 4, 4, 0.25)
    (tmp_path / "interface.csv").write_text(HEADER + series)
    assert main([str(tmp_path)]) == 0
    claims = read_rows(tmp_path / "claims.csv")
    assert [claim["verdict"] for claim in claims] == ["differs", "holds", "holds", "new"]
    assert claims[0]["measured"] == "order 1.0"
    assert claims[3]["measured"].startswith("0.25 times as fast")
    assert (tmp_path / "figure-3-interface.png").read_bytes().startswith(b"\x89PNG")


def test_machines_combine_into_the_harmonic_mean_of_their_shares(tmp_path):
    write_machine(tmp_path / "throughput-a.json", 0.6)
    write_machine(tmp_path / "throughput-b.json", 0.3)
    assert main([str(tmp_path)]) == 0
    (row,) = read_rows(tmp_path / "portability.csv")
    assert row["portability"] == "0.400"
    assert row["share: throughput-b; OpenMP"] == "0.3"


def test_an_empty_folder_and_foreign_or_newer_files_are_refused(tmp_path, capsys):
    assert main([str(tmp_path)]) == 2
    write_machine(tmp_path / "throughput-a.json", 0.6, version=2)
    assert main([str(tmp_path)]) == 2
    assert "format_version is 2" in capsys.readouterr().err
    (tmp_path / "race.csv").write_text("a,b\n1,2\n")
    assert main([str(tmp_path)]) == 2
    assert "race.csv: this is not a table" in capsys.readouterr().err
