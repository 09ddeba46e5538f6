"""The throughput of several machines in one table."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import harmonic_mean

import numpy as np

from undula import style
from undula.result import InputError

FORMAT_VERSION = 1
Kernel = tuple[str, str]  # its name and its precision


@dataclass(frozen=True)
class Machine:
    name: str
    rates: dict[Kernel, float]
    shares: dict[Kernel, float]  # of the roofline


def read_machine(file: Path) -> Machine:
    """Raises InputError and OSError."""
    try:
        record = json.loads(file.read_bytes())
        version = record["format_version"]
        entries = {(entry["kernel"], entry["precision"]): entry for entry in record["kernels"]}
        machine = Machine(
            f"{record['processor']}; {record['backend']}" + ("; quick" if record["quick"] else ""),
            {kernel: float(entry["rate"]) for kernel, entry in entries.items()},
            {kernel: float(entry["share"]) for kernel, entry in entries.items()},
        )
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{file}: this is not a record of undula bench throughput ({error}); remove it") from error
    if version != FORMAT_VERSION:
        raise InputError(f"{file}: format_version is {version}, and this program reads {FORMAT_VERSION}; update Undula")
    return machine


def _kernels(machines: Sequence[Machine]) -> list[Kernel]:
    return list(dict.fromkeys(kernel for machine in machines for kernel in machine.shares))


def portability_rows(machines: Sequence[Machine]) -> list[list[str]]:
    """A header, then a row a kernel. Portability is the harmonic mean of its shares, and zero if a machine lacks it."""
    rows = [
        [
            "kernel",
            "precision",
            *(f"{what}: {one.name}" for one in machines for what in ("rate", "share")),
            "portability",
        ]
    ]
    for kernel in _kernels(machines):
        figures = [(machine.rates.get(kernel, 0), machine.shares.get(kernel, 0)) for machine in machines]
        mean = harmonic_mean([share for _, share in figures])
        rows.append([*kernel, *(f"{value:.4g}" for pair in figures for value in pair), f"{mean:.3f}"])
    return rows


def draw_shares(machines: Sequence[Machine], path: Path) -> Path:
    names = list(dict.fromkeys(name for name, _ in _kernels(machines)))
    height = 0.8 / len(machines)
    with style.figure(path, 10, 1.6 + 0.24 * len(names) * len(machines)) as figure:
        panels = figure.subplots(1, 2, sharey=True, sharex=True)
        for axes, precision in zip(panels, ("single", "double"), strict=True):
            for index, machine in enumerate(machines):
                shares = [100 * machine.shares.get((name, precision), 0) for name in names]
                bars = axes.barh(
                    np.arange(len(names)) + index * height, shares, height, label=style.plain(machine.name, 100)
                )
                axes.bar_label(
                    bars,
                    [f"{machine.rates.get((name, precision), 0) / 1e6:.0f} M/s" for name in names],
                    padding=3,
                    size=7,
                )
            axes.set(title=f"{precision.capitalize()} precision", xlabel="share of the roofline (%)")
            axes.margins(x=0.15, y=0.02)
        panels[0].set_yticks(np.arange(len(names)) + 0.4 - height / 2, [style.plain(name) for name in names])
        panels[0].invert_yaxis()
        panels[0].legend(loc="lower left", bbox_to_anchor=(0, 1.06))
    return path
