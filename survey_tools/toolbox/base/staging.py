"""Files that are written beside their destinations, and put in place when a run has succeeded."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from uuid import uuid4

from survey_tools.core.errors import SurveyError

# Files that describe the earlier output, and would be believed of the new one.
_SQLITE = ("{name}-wal", "{name}-shm", "{name}-journal")
_COMPANIONS = {
    ".gpkg": _SQLITE,
    ".sqlite": _SQLITE,
    ".shp": tuple(f"{{stem}}.{each}" for each in ("prj", "qpj", "cpg", "qix", "sbn", "sbx")),
    ".gml": ("{stem}.gfs",),
}


class Staging:
    """The files of one run. Each destination has a folder, since a format may write several."""

    def __init__(self) -> None:
        self._folders: dict[str, Path] = {}

    def path_for(self, destination: str) -> str:
        """Return where to write meanwhile. The file's name is the destination's."""
        parent, name = os.path.split(destination)
        if destination not in self._folders:
            # Not mkdtemp: on Windows its files would stay closed to the user's colleagues.
            folder = Path(parent, f".partial-{uuid4().hex[:8]}")
            with _writing(destination):
                (folder / "new").mkdir(parents=True)
                self._folders[destination] = folder
                (folder / "old").mkdir()
        return str(self._folders[destination] / "new" / name)

    @contextmanager
    def put_in_place(self) -> Iterator[None]:
        """Replace the earlier files. If that fails, or the block does, put them all back."""
        with ExitStack() as undo:
            for destination, folder in self._folders.items():
                with _writing(destination):
                    _replace(folder, undo)
            yield
            undo.pop_all()
        for folder in self._folders.values():
            shutil.rmtree(folder, ignore_errors=True)

    def discard(self) -> None:
        """Remove what was written. An earlier file that could not be put back is not removed."""
        for folder in self._folders.values():
            is_holding = any(folder.glob("old/*"))
            shutil.rmtree(folder / "new" if is_holding else folder, ignore_errors=True)


def _replace(folder: Path, undo: ExitStack) -> None:
    written = sorted((folder / "new").iterdir())
    for new in written:
        if (folder.parent / new.name).is_dir() and not new.is_dir():
            raise SurveyError(f"{folder.parent / new.name} is a folder. Choose another name.")
        for pattern in ("{name}", *_COMPANIONS.get(new.suffix.lower(), ())):
            earlier = folder.parent / pattern.format(name=new.name, stem=new.stem)
            if earlier.exists():
                _move(earlier, folder / "old" / earlier.name, undo)
    for new in written:
        _move(new, folder.parent / new.name, undo)


def _move(source: Path, target: Path, undo: ExitStack) -> None:
    source.rename(target)
    undo.callback(target.rename, source)


@contextmanager
def _writing(destination: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SurveyError(
            f"{destination} cannot be written: {error.strerror}. "
            "If it is open in QGIS or another program, close it, or choose another file."
        ) from None
