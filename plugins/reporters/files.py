"""Writes a file so that a reader sees the old one or the new one, never half of either."""

import os
import shutil
from pathlib import Path


def write_file(path: Path, data: bytes) -> None:
    """Writes where the user pointed: through a link, or into a pipe such as /dev/stdout."""
    if path.exists() and (not path.is_file() or path.absolute().is_relative_to("/dev")):
        with path.open("ab") as stream:
            stream.write(data)
        return
    target = path.resolve()
    replace_file(target, data, target.with_name(f".judge-draft-{os.getpid()}"))


def replace_file(path: Path, data: bytes, draft: Path) -> None:
    """`draft` is a spare name on the same file system."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft.unlink(missing_ok=True)
    try:
        with draft.open("xb") as file:
            if path.exists():
                shutil.copymode(path, draft)
            file.write(data)
        os.replace(draft, path)
    except BaseException:
        draft.unlink(missing_ok=True)
        raise
