"""python -m undula.studies FOLDER: draws and sums up whatever `undula bench` has left there."""

import csv
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from undula.result import InputError
from undula.studies.claims import CLAIMS_BY_STUDY
from undula.studies.figures import FIGURES_BY_FILE
from undula.studies.portability import draw_shares, portability_rows, read_machine
from undula.studies.series import Table


def _write_rows(path: Path, rows: Sequence[Sequence[str]]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    return path


def summarise(folder: Path) -> Iterator[Path]:
    """Prints the claims, and yields each file as it is written. Raises InputError and OSError."""
    tables = {study: Table(file) for study in CLAIMS_BY_STUDY if (file := folder / f"{study}.csv").exists()}
    claims = [claim for study, table in tables.items() for claim in CLAIMS_BY_STUDY[study](table)]
    for claim in claims:
        print(f"{claim.verdict:<8}{claim.claim}: {claim.measured} (1996: {claim.paper})")
    if claims:
        rows = [[claim.claim, claim.paper, claim.measured, claim.verdict] for claim in claims]
        yield _write_rows(folder / "claims.csv", [["claim", "paper", "measured", "verdict"], *rows])

    for name, draw in FIGURES_BY_FILE.items():
        if (folder / name).exists():
            yield from draw(folder / name)

    if machines := [read_machine(file) for file in sorted(folder.glob("throughput*.json"))]:
        yield _write_rows(folder / "portability.csv", portability_rows(machines))
        yield draw_shares(machines, folder / "throughput.png")


def main(arguments: Sequence[str]) -> int:
    if len(arguments) != 1:
        print(__doc__, file=sys.stderr)
        return 2
    try:
        written = list(summarise(Path(arguments[0])))
        if not written:
            raise InputError(f"{arguments[0]}: this folder holds no results of undula bench; run a study first")
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    print(*written, sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
