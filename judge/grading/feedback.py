"""Packs the students' pages under names that Moodle and Canvas trace back to them."""

import io
import zipfile
from collections.abc import Callable
from pathlib import Path

from judge.api import Report
from judge.grading.classwork import Classwork
from judge.grading.matching import Pair
from judge.grading.naming import moodle_feedback
from judge.report import secrecy
from judge.text import printable


def pack_feedback(work: Classwork, write_page: Callable[[Report], None], scratch: Path) -> bytes:
    pairs = dict(zip((each.submission for each in work.grades.students), work.pairs, strict=True))
    page, archive = scratch / "feedback.html", io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
        taken = set()
        for position, view in enumerate(secrecy.feedback(work.results), 1):
            name = _file_name(pairs[view.submissions[0].id], position)
            name = f"{position}/{name}" if name in taken else name
            taken.add(name)
            write_page(Report(runs=(view,), path=page))
            zipped.write(page, name)
            page.unlink()  # replacing a file makes some file systems wait for the disk
    return archive.getvalue()


def _file_name(pair: Pair, position: int) -> str:
    label, seat = pair.hand_in, pair.seat
    assert label
    if label.system != "plain" and pair.doubtful:
        return f"unplaced/{position}.html"  # under its own name it might reach another student
    if label.system == "moodle" and seat and seat.team:
        return moodle_feedback(seat.name or label.name, seat.identifier)
    return printable(label.feedback).replace("\\", "-")
