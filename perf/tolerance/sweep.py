"""Runs random models, and judges whether each meets its tolerance or warns, and how good its error estimate is.

Parallel layers are compared with discrete wavenumbers. Topography and grids are compared with a run of the same
program at a twentieth of the tolerance. FOLDER/SEED keeps the case, the reference, the result and the log, and a
reference is reused while its case is unchanged. estimate_figure.py draws the figure from an existing CSV file.
"""

import argparse
import contextlib
import hashlib
import itertools
import math
import shutil
import subprocess
import sys
import time
import tomllib
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "python"))

import h5py
import wavenumbers
from earth import FAMILIES
from estimate_figure import draw
from models import SHARES_IN_3D, Model, make_model
from outcomes import HEADER, Outcome, summary_table, unmet_requirements, write_csv

import undula

FINER = 20  # the ratio of a case's tolerance to that of its reference run


class RunError(Exception):
    pass


def error_between(result: Path, reference: Path) -> float:
    """That of `undula compare`. Raises undula.InputError.

    Points at a depth follow each run's own meshed surface, and the effect of that counts as error.
    """
    found, expected = undula.load(result), undula.load(reference)
    for name, group in found.receivers.items():
        group.positions[:, -1] = expected.receivers[name].positions[:, -1]
    return undula.relative_error(found, expected)


def run(program: str | Path, case: Path, result: Path, log: Path, settings: Sequence[str] = ()) -> float:
    """Returns the seconds taken. Raises RunError."""
    result.unlink(missing_ok=True)
    options = [word for setting in settings for word in ("--set", setting)]
    start = time.perf_counter()
    with log.open("w") as messages:
        command = [str(program), "run", str(case), "--threads", "1", "-o", str(result), *options]
        status = subprocess.run(command, stdout=messages, stderr=subprocess.STDOUT, check=False).returncode
    if status:
        last = log.read_text().strip().rpartition("\n")[2]
        raise RunError(f"exit status {status} in {log}: {last}")
    return time.perf_counter() - start


def has_warned(log: Path) -> bool:
    return any(line.startswith("warning:") and "estimated error" in line for line in log.read_text().splitlines())


def prepare(model: Model, folder: Path, program: str | Path) -> tuple[Path, Path]:
    """The paths of the case and its reference, under `folder`. Raises RunError or ValueError without a reference."""
    case = model.write(folder / str(model.seed))
    reference, partial = case.with_name("reference.h5"), case.with_name("reference.partial.h5")
    digest = hashlib.sha256(b"".join([model.text.encode(), *model.files.values()])).hexdigest()
    if reference.exists():
        with h5py.File(reference) as file:
            if file.attrs.get("case_digest") == digest:
                return case, reference
    partial.unlink(missing_ok=True)
    if model.has_wavenumber_solution:
        with contextlib.suppress(wavenumbers.ConvergenceError):
            wavenumbers.write(wavenumbers.solve(tomllib.loads(model.text), case.parent), partial)
    if not partial.exists():
        settings = [f"solver.tolerance={model.tolerance / FINER:g}", "output.mesh=false"]
        run(program, case, partial, case.with_name("reference.log"), settings)
    with h5py.File(partial, "r+") as file:
        file.attrs["case_digest"] = digest
    partial.replace(reference)
    return case, reference


def judge(model: Model, folder: Path, program: str | Path, settings: Sequence[str] = ()) -> Outcome:
    """The settings apply to the run and not to its reference, so they must not change the physical problem."""
    outcome = Outcome(model.seed, model.family, model.kind, model.dimension, model.method, model.tolerance)
    try:
        case, reference = prepare(model, folder, program)
    except (RunError, ValueError) as error:
        return replace(outcome, note=f"no reference: {error}")
    result, log = case.with_name("result.h5"), case.with_name("log")
    try:
        outcome = replace(outcome, seconds=run(program, case, result, log, settings), warned=has_warned(log))
        outcome = replace(outcome, error=error_between(result, reference))
    except (RunError, undula.InputError) as error:
        return replace(outcome, note=str(error))
    with h5py.File(result) as found, h5py.File(reference) as expected:
        solver = tomllib.loads(found.attrs["case"])["solver"]
        doubt = float(expected.attrs.get("estimated_error", 0))
        return replace(
            outcome,
            method=solver.get("method", model.method),
            tolerance=solver.get("tolerance", model.tolerance),
            estimate=float(found.attrs.get("estimated_error", math.nan)),
            refinement=float(found.attrs.get("refinement", math.nan)),
            note=f"the reference's own estimate is {doubt:.1e}" if doubt > 2 * model.tolerance / FINER else "",
        )


def select(first_seed: int, count: int, family: str | None = None, dimension: int | None = None) -> list[Model]:
    """The first `count` models of that family and dimension. Raises ValueError if there are none."""
    if dimension == 3 and family not in (None, *SHARES_IN_3D):
        raise ValueError(f"the family {family} has no 3D models; those with some are {', '.join(SHARES_IN_3D)}")
    models = map(make_model, itertools.count(first_seed))
    chosen = (it for it in models if family in (None, it.family) and dimension in (None, it.dimension))
    return list(itertools.islice(chosen, count))


def sweep(
    models: Sequence[Model], folder: Path, program: str | Path, settings: Sequence[str] = (), jobs: int = 1
) -> list[Outcome]:
    """Prints each outcome as it comes, and returns them in the order of the models."""
    print(HEADER, flush=True)
    pool = ProcessPoolExecutor(jobs)
    try:
        futures = [pool.submit(judge, model, folder, program, settings) for model in models]
        for future in as_completed(futures):
            print(future.result().line(), flush=True)
    finally:
        pool.shutdown(cancel_futures=True)
    return [future.result() for future in futures]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", help="the path of undula")
    parser.add_argument("first_seed", type=int)
    parser.add_argument("count", type=int, help="of models to run; seeds that a filter skips do not count")
    parser.add_argument("--jobs", type=int, default=1, help="models at a time, each on one thread")
    parser.add_argument("--folder", type=Path, default=Path("build/tolerance"), help="by default %(default)s")
    parser.add_argument("--family", choices=FAMILIES)
    parser.add_argument("--dimension", type=int, choices=(2, 3))
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for runs, not references")
    parser.add_argument("--csv", type=Path, help="writes a row for each model")
    parser.add_argument("--figure", type=Path, help="draws the estimates against the true errors")
    parser.add_argument("--require", action="store_true", help="exits with 1 unless the tolerance can be trusted")
    arguments = parser.parse_args()
    if arguments.first_seed < 0 or arguments.count < 1 or arguments.jobs < 1:
        parser.error("the seed must be at least 0, and the count and --jobs at least 1")
    if not shutil.which(arguments.program):
        parser.error(f"{arguments.program} is not a program; give the path of a built undula")
    for path in (arguments.csv, arguments.figure):
        if path and not path.parent.is_dir():
            parser.error(f"the folder of {path} does not exist")
    try:
        models = select(arguments.first_seed, arguments.count, arguments.family, arguments.dimension)
    except ValueError as error:
        parser.error(str(error))

    outcomes = sweep(models, arguments.folder, arguments.program, arguments.set, arguments.jobs)
    print(f"\n{summary_table(outcomes)}")
    if arguments.csv:
        write_csv(outcomes, arguments.csv)
    if arguments.figure:
        draw(outcomes, arguments.figure)
    unmet = unmet_requirements(outcomes) if arguments.require else []
    for message in unmet:
        print(f"failed: {message}", file=sys.stderr)
    return 1 if unmet else 0


if __name__ == "__main__":
    sys.exit(main())
