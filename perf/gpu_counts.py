"""Counts what a step costs on an emulated A100, for each kind of cell, and prints the manual's table.

The build must link CUDA's runtime as a shared library. The counts are of PTX and of 32-byte sectors, and are no times.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Launch = dict[str, Any]

KINDS = ("Uniform", "Varying", "PML", "PML, varying", "PML, two axes", "One Q", "Two Q", "Tilted")  # of cell_kinds
SHOWN = ("Uniform", "Varying", "PML", "PML, varying", "PML, two axes", "One Q")
BYTES_A_SECOND = 1555e9
MULTIPROCESSORS = 108
STEPS = 10  # of a run, after which it is ended


def events_of(command: list[str], emulator: Path) -> tuple[str, list[Launch]]:
    """What the command prints, and what it asks of the GPU."""
    with tempfile.NamedTemporaryFile() as file:
        trace = Path(file.name)
        environment = os.environ | {"LD_LIBRARY_PATH": str(emulator), "EMULATED_GPU_TRACE": file.name}
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
            while process.poll() is None and trace.read_text().count('"kernel":"sample<') <= STEPS:
                time.sleep(1)
            if process.returncode:
                raise SystemExit(f"error: {command[0]} ended with status {process.returncode}")
            process.kill()
            return process.communicate()[0], [json.loads(line) for line in trace.read_text().split("\n")[:-1]]


def steps_in(events: list[Launch]) -> Iterator[list[Launch]]:
    """In cell_kinds, a check of the field follows each step."""
    step: list[Launch] = []
    for event in events:
        if event["event"] != "launch":
            continue
        if event["kernel"].startswith("check_limit"):
            yield step
            step = []
        elif not event["kernel"].startswith(("Array<", "Kokkos::")):
            step.append(event)


def totals(launches: list[Launch]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for launch in launches:
        counts.update({key: launch[key] for key in ("instructions", "shared_passes", "shared_ideal_passes")})
        for _, *directions in launch["arrays"]:
            for _, _, sectors, distinct in directions:
                counts.update(sectors=sectors, distinct=distinct)
    return counts


def block_slots(launch: Launch) -> int:
    """As far as registers, scratch memory and the limit of 64 warps allow."""
    warps = -(-launch["threads"] // 32)
    by_registers = 4 * (64 // -(-launch["registers"] // 8)) // warps
    return MULTIPROCESSORS * int(min(by_registers, 164 * 1024 // (launch["shared_bytes"] + 1024), 64 // warps, 32))


def updates_cells(launch: Launch) -> bool:
    return launch["event"] == "launch" and str(launch["kernel"]).startswith(("FusedUpdate", "PointwiseUpdate"))


def print_cells(build: Path, emulator: Path, arguments: list[str]) -> None:
    output, events = events_of([str(build / "perf/cell_kinds"), "--once", *arguments], emulator)
    steps = steps_in(events)
    print("| Element | Medium | Cell | Instructions | Bytes | Sectors asked for | Bank passes | Bound |")
    print("|---" * 8 + "|")
    for element, medium, count, *_ in map(str.split, output.splitlines()[2:]):
        of_kinds = {kind: next(steps) for kind in KINDS}
        uniform = totals(of_kinds["Uniform"])
        for kind in SHOWN:
            own, of_cells = totals(of_kinds[kind]), totals(list(filter(updates_cells, of_kinds[kind])))
            costs = [
                f"{32 * own[key] / float(count):.0f}" + ("" if own == uniform else f" ({own[key] / uniform[key]:.1f})")
                for key in ("instructions", "distinct")
            ]
            columns = [
                *((f"`{element}`", medium.capitalize()) if kind == SHOWN[0] else ("", "")),
                kind,
                *costs,
                f"{of_cells['sectors'] / of_cells['distinct']:.2f}",
                f"{of_cells['shared_passes'] / of_cells['shared_ideal_passes']:.2f}",
                f"{BYTES_A_SECOND * float(count) / (32 * own['distinct']) / 1e9:.0f}",
            ]
            print("|", " | ".join(columns), "|")


def print_survey(build: Path, emulator: Path, arguments: list[str]) -> None:
    """A launch takes as many rounds as its blocks need, and fills all but the last. Only the steps count."""
    with tempfile.TemporaryDirectory() as folder:
        _, events = events_of([str(build / "undula"), "run", *arguments, "-o", f"{folder}/shot.h5"], emulator)
    records = [i for i, one in enumerate(events) if one["event"] == "launch" and one["kernel"].startswith("sample<")]
    stepping = events[records[0] + 1 : records[-1] + 1]
    launches = list(filter(updates_cells, stepping))
    offered = sum(-(-launch["blocks"] // block_slots(launch)) * block_slots(launch) for launch in launches)
    print(f"The cells' kernels fill {sum(launch['blocks'] for launch in launches) / offered:.0%} of the block slots.")
    for (kernel, blocks, slots), count in Counter(
        (one["kernel"], one["blocks"], block_slots(one)) for one in launches
    ).items():
        print(f"{kernel}: {blocks} blocks for {slots} slots, {count / (len(records) - 1):.0f} times a step")
    for event, count in Counter(event["event"] for event in stepping).items():
        print(f"{event}: {count / (len(records) - 1):.2f} for each step")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("build", type=Path, metavar="BUILD")
    parser.add_argument("emulator", type=Path, metavar="EMULATOR", help="the folder of its libcudart.so")
    parser.add_argument("--order", type=int, choices=(2, 4), default=4, help="of the time step")
    parser.add_argument("--unknowns", type=float, default=8e5)
    parser.add_argument("--full-patches", action="store_true", help="as in a mesh that fills the device")
    parser.add_argument("--run", nargs=argparse.REMAINDER, help="count the launches of `undula run` with these instead")
    options = parser.parse_args()
    if options.run:
        print_survey(options.build, options.emulator, options.run)
    else:
        flags = ["--full-patches"] if options.full_patches else []
        print_cells(options.build, options.emulator, [*flags, str(options.order), str(options.unknowns)])


if __name__ == "__main__":
    main()
