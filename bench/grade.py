"""Grades a Moodle download of 300 students, then one ten times as large, writing every file.

Each is graded from nothing, then again with --reuse.
"""

import argparse
import io
import sys
import tempfile
import zipfile
from pathlib import Path

from measure import JUDGE, Measured, goal, measure
from workload import GROWTH, grows_with_the_work, show, source, write_problem

HEADINGS = "Identifier,Full name,Status,Grade,Maximum Grade,Grade can be changed"


def write_class(folder: Path, students: int, programs: int | None) -> None:
    """Every third student hands in a zip."""
    write_problem(folder / "sum")
    rows = [HEADINGS]
    with zipfile.ZipFile(folder / "download.zip", "w") as download:
        for number in range(1, students + 1):
            name, text = f"Student Nº {number}", source(number % (programs or students))
            own = f"{name}_{number}_assignsubmission_file"
            rows.append(f"Participant {number},{name},Submitted,,10.00,Yes")
            if number % 3:
                download.writestr(f"{own}/main.c", text)
                continue
            inner = io.BytesIO()
            with zipfile.ZipFile(inner, "w") as archive:
                archive.writestr("homework/main.c", text)
                archive.writestr("__MACOSX/homework/._main.c", b"\0\5")
            download.writestr(f"{own}/homework.zip", inner.getvalue())
    (folder / "worksheet.csv").write_text("\n".join([*rows, ""]), encoding="utf-8")


def runs(place: Path, students: int, programs: int | None) -> dict[str, Measured]:
    write_class(place, students, programs)
    print(f"{students:,} students")

    def run(label: str, *options: str) -> tuple[str, Measured]:
        command = [JUDGE, "grade", "./sum", "download.zip", "--reuse", *options]
        done = measure(command, {"XDG_CACHE_HOME": place.absolute() / "cache"}, cwd=place)
        if f": {students:,} graded." not in done.output:
            sys.exit(f"It should have graded everyone:\n{done.output[-500:]}")
        show(label, done)
        return label, done

    sheet = ("--gradebook", "worksheet.csv", "--csv", "grades.csv")
    everything = (*sheet, "--html", "site", "--feedback", "feedback.zip")
    measured = [run("first run", *everything)]
    measured.append(run("nothing new", *sheet))
    measured.append(run("nothing new, with all pages", *everything))
    return dict(measured)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=300, help="of the smaller class")
    parser.add_argument("--programs", type=int, help="reuse this many sources, to build less")
    parser.add_argument("--no-large", action="store_true", help="run only the smaller class")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the files in a new folder")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        place = options.keep or Path(temporary)
        usual = runs(place / "usual", options.students, options.programs)
        again = [label for label in usual if label.startswith("nothing new")]
        met = [goal(f"{label}: under 2 s", usual[label].seconds < 2) for label in again]
        if not options.no_large:
            programs = options.programs and options.programs * GROWTH
            large = runs(place / "large", options.students * GROWTH, programs)
            met += [grows_with_the_work(label, usual[label], large[label]) for label in usual]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
