"""Prints what the GPU compilers gave each kernel, and fails if a default kernel leaves its registers.

    gpu_resources.py BUILD...

Each BUILD is the folder of a CUDA or HIP build, where cmake/launch-compiler has kept the compiler's reports. A default
kernel is any that is neither for double precision nor for an element that the catalogue does not prefer.
"""

import argparse
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from pathlib import Path

CATALOGUE = Path(__file__).resolve().parents[1] / "src/element/catalogue.cpp"
PRECISIONS = ("single", "double")


class ReportError(Exception):
    pass


@dataclass(frozen=True)
class Resources:
    registers: int  # a thread's; on AMD, its vector and accumulation registers
    spilled: int  # bytes a thread, from those registers
    local: int  # bytes a thread of its private memory: spills, arrays and stack
    scratch: int  # bytes a team, besides what the launch asks for

    def __str__(self) -> str:
        return " / ".join(map(str, astuple(self)))


@dataclass(frozen=True, order=True)
class Kernel:
    name: str  # with its template arguments, but for the precision
    precision: str


Report = dict[Kernel, Resources]


def figure(pattern: str, text: str, default: int | None = None) -> int:
    if match := re.search(pattern, text):
        return int(match[1])
    if default is None:
        raise ReportError(f"the compiler's report lacks '{pattern}'; its format may have changed:\n{text}")
    return default


def read_ptxas(text: str) -> Iterator[tuple[str, Resources]]:
    for entry in text.split("Compiling entry function '")[1:]:
        symbol = entry.split("'")[0]
        # Functions that were not inlined follow their caller, and the stack of the whole comes with its registers.
        spilled = sum(map(int, re.findall(r"(\d+) bytes spill stores", entry)))
        local = max(figure(r"(\d+) bytes stack frame", entry), figure(r"(\d+) bytes cumulative stack", entry, 0))
        scratch = figure(r"(\d+) bytes smem", entry, 0)
        yield symbol, Resources(figure(r"Used (\d+) registers", entry), spilled, local, scratch)


def read_amd_remarks(text: str) -> Iterator[tuple[str, Resources]]:
    for entry in text.split("Function Name: ")[1:]:
        if "LDS Size" not in entry:  # not a kernel, but a function that one calls
            continue
        yield (
            entry.split()[0],
            Resources(
                figure(r" VGPRs: (\d+)", entry) + figure(r" AGPRs: (\d+)", entry, 0),
                4 * figure(r"VGPRs Spill: (\d+)", entry),
                figure(r"ScratchSize \[bytes/lane\]: (\d+)", entry),
                figure(r"LDS Size \[bytes/block\]: (\d+)", entry),
            ),
        )


def kernel_of(signature: str) -> Kernel | None:
    """Finds our functor, or the function around our lambda, within Kokkos's launch. None for Kokkos's own kernels."""
    signature = signature.replace("(anonymous namespace)::", "").replace("undula::kernels::Launch<", "")
    launch, found, ours = signature.partition("undula::")
    if not found or "Kokkos::Impl::View" in launch:
        return None
    name, depth = "", 0
    for letter in ours:
        if depth == 0 and letter in ",(>":
            break
        depth += (letter == "<") - (letter == ">")
        name += letter
    name = re.sub(r"(?<![>\w])[a-z_]+::", "", name).replace(" >", ">").strip()
    precision = "double" if re.search(r"\bdouble\b", name) and not re.search(r"\bfloat\b", name) else "single"
    name = re.sub(r"^Array<.*>::", "Array::", name)  # one row serves all types of entry
    return Kernel(re.sub(r"\b(float|double)\b", "Real", name), precision)


def read_build(folder: Path) -> tuple[str, Report]:
    """The back end, and its kernels. Of those with one name, such as two lambdas of a function, the worst figures."""
    texts = []
    for unit in json.loads((folder / "compile_commands.json").read_text()):
        words = unit["command"].split()
        if "-DKOKKOS_DEPENDENCE" in words and (output := words[words.index("-o") + 1]).startswith("kernels/"):
            texts.append((folder / f"{output}.resources").read_text())
    cuda = [entry for text in texts for entry in read_ptxas(text)]
    entries = cuda or [entry for text in texts for entry in read_amd_remarks(text)]
    symbols = "".join(f"{symbol}\n" for symbol, _ in entries)
    demangled = subprocess.run(["c++filt", "-r"], input=symbols, capture_output=True, text=True, check=True)

    report: Report = {}
    for signature, (_, resources) in zip(demangled.stdout.splitlines(), entries, strict=True):
        if signature.startswith("_Z") and "6undula" in signature:
            raise ReportError(f"c++filt cannot read the name of the kernel {signature}; try newer binutils")
        if kernel := kernel_of(signature):
            if re.search(r"launch_(constant|global)_memory", signature):
                raise ReportError(f"the host would wait at each launch of {kernel.name}; launch it as arrays.hpp does")
            report[kernel] = Resources(*map(max, astuple(resources), astuple(report.get(kernel, resources))))
    if not report:
        raise ReportError(f"{folder}: the compiler reported on no kernel; give a build of the preset cuda or hip")
    return "CUDA" if cuda else "HIP", report


def optional_elements() -> set[str]:
    return {
        name
        for name, preferred in re.findall(r'\.name = "(\w+)".*?\.preferred = (\w+)', CATALOGUE.read_text(), re.DOTALL)
        if preferred == "false"
    }


def offenders(report: Report) -> list[Kernel]:
    optional = optional_elements()
    return [
        kernel
        for kernel, resources in sorted(report.items())
        if kernel.precision == "single"
        and optional.isdisjoint(re.findall(r"\w+", kernel.name))
        and (resources.spilled or resources.local)
    ]


def table(reports: dict[str, Report]) -> str:
    columns = [(backend, precision) for backend in reports for precision in PRECISIONS]
    lines = ["| Kernel |" + "".join(f" {backend}, {precision} |" for backend, precision in columns)]
    lines.append("|---" * (len(columns) + 1) + "|")
    for name in sorted({kernel.name for report in reports.values() for kernel in report}):
        cells = (reports[backend].get(Kernel(name, precision), "") for backend, precision in columns)
        lines.append(f"| `{name}` |" + "".join(f" {cell} |" for cell in cells))
    return "".join(f"{line}\n" for line in lines)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("builds", nargs="+", type=Path, metavar="BUILD")
    arguments = parser.parse_args()
    try:
        reports = dict(map(read_build, arguments.builds))
    except ReportError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"error: {error.filename}: {error.strerror}; was the preset cuda or hip built?", file=sys.stderr)
        return 2

    print("Registers / bytes spilled / bytes of local memory / bytes of static scratch memory\n")
    print(table(reports), end="")
    failures = [
        (backend, kernel, report[kernel]) for backend, report in reports.items() for kernel in offenders(report)
    ]
    for backend, kernel, resources in failures:
        print(
            f"error: with {backend} in single precision, {kernel.name} spills {resources.spilled} bytes and has "
            f"{resources.local} of local memory; see docs/how-to/gpus.md",
            file=sys.stderr,
        )
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
