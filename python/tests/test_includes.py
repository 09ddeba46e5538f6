"""tests/check_includes.py, on a small project."""

import subprocess
import sys
from pathlib import Path

import check_includes
import pytest

TABLE: check_includes.Table = {
    "src/base": [],
    "src/model/point.hpp": ["src/base"],
    "src/model": ["src/model/point.hpp"],
    "src/case": ["src/model"],
    "kernels": ["src/model/point.hpp"],
}
PROJECT = {
    "src/base/text.hpp": "#include <string>",
    "src/model/point.hpp": '#include "base/text.hpp"',
    "src/model/model.hpp": '#include "model/point.hpp"',
    "src/case/toml/read.hpp": '#include "base/text.hpp"\n#include "model/model.hpp"',
    "kernels/update.cpp": '#include "model/point.hpp"\n// #include "model/model.hpp"\n#include "generated.hpp"',
}


def write_project(root: Path, changes: dict[str, str]) -> Path:
    for name, text in (PROJECT | changes).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return root


def test_accepts_includes_of_earlier_rows(tmp_path: Path) -> None:
    assert list(check_includes.violations(write_project(tmp_path, {}), TABLE)) == []


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        ("src/model/a.cpp", '\n#include "case/toml/read.hpp"', "a.cpp:2: src/model may not include src/case/toml/read"),
        ("src/model/a.cpp", "#  include <case/toml/read.hpp>", "src/model may not include"),
        ("src/model/a.cpp", '#include "../case/toml/read.hpp"', "src/model may not include"),
        ("kernels/update.cpp", '#include "model/model.hpp"', "kernels may not include"),
        ("src/model/point.hpp", '#include "model/model.hpp"', "point.hpp may not include"),
        ("src/new/a.cpp", "", "no row for src/new"),
    ],
)
def test_refuses_a_back_include_and_a_folder_without_a_row(tmp_path: Path, file: str, text: str, words: str) -> None:
    (message,) = check_includes.violations(write_project(tmp_path, {file: text}), TABLE)
    assert words in message


def test_refuses_a_row_without_a_folder(tmp_path: Path) -> None:
    (message,) = check_includes.violations(write_project(tmp_path, {}), {**TABLE, "src/gone": []})
    assert message.startswith("src/gone: ")


def test_refuses_a_cycle_in_the_table() -> None:
    with pytest.raises(ValueError, match="not an earlier row"):
        check_includes.allowed_rows({**TABLE, "src/base": ["src/case"]})


def test_the_script_fails_on_a_violation(tmp_path: Path) -> None:
    write_project(tmp_path, {"src/base/text.hpp": '#include "model/model.hpp"'})
    run = subprocess.run([sys.executable, check_includes.__file__, tmp_path], capture_output=True, text=True)
    assert run.returncode == 1
    assert "src/base may not include" in run.stderr
