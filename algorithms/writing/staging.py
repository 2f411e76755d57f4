"""Makes files in a staging folder, and moves them into place in a way that can be undone."""

from __future__ import annotations

import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from ..reading.files import family_of


class StagingFolder:
    """A folder beside a destination, and so on the same disk, in which its file is made."""

    def __init__(self, target: Path) -> None:
        self.target = target
        self._folder = target.parent / f".pushpull-{uuid.uuid4().hex[:12]}"
        self._folder.mkdir()  # on Windows, files from mkdtemp would stay closed to colleagues
        self.draft = self._folder / "new" / target.name
        self.draft.parent.mkdir()
        self._moves: list[tuple[Path, Path]] = []

    def copy_target(self) -> None:
        """Starts the draft as a copy of the file that is there."""
        for member in family_of(self.target):
            shutil.copy2(member, self.draft.parent)

    def overwritten(self) -> list[Path]:
        """The files that a swap takes away."""
        clashes = [self._final_path(made) for made in self.draft.parent.iterdir()]
        taken = family_of(self.target) + [path for path in clashes if path.exists()]
        return list(dict.fromkeys(taken))

    def swap(self) -> None:
        """Moves the old files aside, and the new ones into their places."""
        new_files = list(self.draft.parent.iterdir())
        aside = self._folder / "old"
        aside.mkdir()
        for path in filter(Path.is_file, new_files):
            with path.open("rb+") as file:
                os.fsync(file.fileno())
            if self._final_path(path).is_file():
                _inherit_access(self._final_path(path), path)
        moves = [(path, aside / path.name) for path in self.overwritten()]
        moves += [(path, self._final_path(path)) for path in new_files]
        for source, target in moves:
            if source.exists():  # two names may be one file
                os.replace(source, target)
                self._moves.append((source, target))

    def _final_path(self, made: Path) -> Path:
        return self.target.parent / made.name

    def __enter__(self) -> StagingFolder:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        """After a failure the swap is undone. The folder stays if originals cannot be put back."""
        if failure:
            for source, target in reversed(self._moves):
                os.replace(target, source)
        shutil.rmtree(self._folder, ignore_errors=True)


def is_held_open(path: Path) -> bool:
    """Whether Windows would refuse to replace it. It renames no open file, not even to its own
    name."""
    try:
        os.rename(path, path)
    except PermissionError:
        return True
    return False


def _inherit_access(old: Path, new: Path) -> None:
    """Gives the new file the old one's group, owner and mode, as far as that is allowed."""
    before = old.stat()
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(new, -1, before.st_gid)
        with suppress(OSError):  # only root may give a file away
            os.chown(new, before.st_uid, -1)
    shutil.copymode(old, new)
