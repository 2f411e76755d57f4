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
        for member in family_of(self.target):
            shutil.copy2(member, self.draft.parent)

    def overwritten(self) -> list[Path]:
        """The files that a swap takes away."""
        clashes = [self.target.parent / made.name for made in self.draft.parent.iterdir()]
        return list(
            dict.fromkeys(family_of(self.target) + [path for path in clashes if path.exists()])
        )

    def swap(self) -> None:
        old, made = self._folder / "old", list(self.draft.parent.iterdir())
        old.mkdir()
        for path in filter(Path.is_file, made):
            with path.open("rb+") as file:
                os.fsync(file.fileno())
            if (self.target.parent / path.name).is_file():
                _inherit_access(self.target.parent / path.name, path)
        moves = [(path, old / path.name) for path in self.overwritten()]
        for move in moves + [(path, self.target.parent / path.name) for path in made]:
            if move[0].exists():  # two names may be one file
                os.replace(*move)
                self._moves.append(move)

    def __enter__(self) -> StagingFolder:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        """After a failure the swap is undone. The folder stays if originals cannot be put back."""
        for source, target in reversed(self._moves) if failure else ():
            os.replace(target, source)
        shutil.rmtree(self._folder, ignore_errors=True)


def is_held_open(path: Path) -> bool:
    """Windows renames no file that is open, not even to its own name."""
    try:
        os.rename(path, path)
    except PermissionError:
        return True
    return False


def _inherit_access(old: Path, new: Path) -> None:
    before = old.stat()
    for owner, group in ((-1, before.st_gid), (before.st_uid, -1)) if hasattr(os, "chown") else ():
        with suppress(OSError):  # only root may give a file away
            os.chown(new, owner, group)
    shutil.copymode(old, new)
