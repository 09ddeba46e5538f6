"""perf/gpu_resources.py, on reports in the form that ptxas 13 and clang 15 write."""

import json
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "perf/gpu_resources.py"
Writer = Callable[[str, int], str]


def symbol(element: str, real: str) -> str:
    """Of launch<undula::kernels::Update<undula::elements::ELEMENT, REAL>>(), where f is float and d is double."""
    return f"_Z6launchIN6undula7kernels6UpdateINS0_8elements{len(element)}{element}E{real}EEEvv"


def ptxas(name: str, local: int) -> str:
    return (
        f"ptxas info    : Compiling entry function '{name}' for 'sm_80'\n"
        f"ptxas info    : Function properties for {name}\n"
        f"    {local} bytes stack frame, {local // 2} bytes spill stores, 4 bytes spill loads\n"
        "ptxas info    : Used 72 registers, used 1 barriers, 16 bytes smem, 488 bytes cmem[0]\n"
    )


def clang(name: str, local: int) -> str:
    lines = [f"Function Name: {name}", "SGPRs: 17", "VGPRs: 70", "AGPRs: 2", f"ScratchSize [bytes/lane]: {local}"]
    lines += ["SGPRs Spill: 1", f"VGPRs Spill: {local // 8}", "LDS Size [bytes/block]: 16"]
    return "".join(f"a.hpp:1:1: remark: {line} [-Rpass-analysis=kernel-resource-usage]\n" for line in lines)


def check(build: Path, report: str) -> subprocess.CompletedProcess[str]:
    (build / "kernels").mkdir()
    (build / "kernels/a.o.resources").write_text(report)
    (build / "compile_commands.json").write_text(json.dumps([{"command": "c++ -DKOKKOS_DEPENDENCE -o kernels/a.o"}]))
    return subprocess.run([sys.executable, "-B", SCRIPT, build], capture_output=True, text=True, check=False)


@pytest.mark.parametrize("write", [ptxas, clang])
@pytest.mark.parametrize(
    ("element", "real", "local", "status"),
    [
        ("tri4n18", "f", 0, 0),
        ("tri4n18", "f", 8, 1),
        ("tri4n18", "d", 8, 0),
        ("tet2n23", "f", 8, 0),
        ("new", "f", 8, 1),
    ],
)
def test_only_default_kernels_may_not_spill(
    tmp_path: Path, write: Writer, element: str, real: str, local: int, status: int
) -> None:
    done = check(tmp_path, write(symbol(element, real), local))
    assert done.returncode == status, done.stderr
    assert f"| `Update<{element}, Real>` |" in done.stdout
    assert f" 72 / {local // 2} / {local} / 16 |" in done.stdout


def test_a_report_without_kernels_is_an_error(tmp_path: Path) -> None:
    done = check(tmp_path, "")
    assert done.returncode == 2
    assert "reported on no kernel" in done.stderr
