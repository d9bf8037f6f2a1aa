"""Let a run go on where a killed one stopped, with no need for `snakemake --unlock`."""

import atexit
import os
import shutil
import socket
from base64 import urlsafe_b64decode
from pathlib import Path


def clear_up_killed_runs(state: Path) -> None:
    """Snakemake's locks do not say who holds them, so each run leaves a note of its process.

    The locks go only when every run that left a note is known to be dead.
    """
    notes = state / "runs"
    notes.mkdir(parents=True, exist_ok=True)
    mine = notes / f"{os.getpid()}@{socket.gethostname()}"
    mine.touch()
    atexit.register(mine.unlink, missing_ok=True)
    others = [note for note in notes.iterdir() if note != mine]
    if not any(map(_may_be_alive, others)):
        shutil.rmtree(state / "locks", ignore_errors=True)
        _remove_unfinished(state / "incomplete")
        for note in others:
            note.unlink(missing_ok=True)


def _remove_unfinished(markers: Path) -> None:
    """Snakemake marks the outputs of a running job, but overlooks the marks beyond a checkpoint.

    A marker's name is the file's path in base64, cut into folders that start with @ if it is long.
    """
    for marker in filter(Path.is_file, markers.rglob("*")):
        name = "".join(part.lstrip("@") for part in marker.relative_to(markers).parts)
        path = Path(urlsafe_b64decode(name).decode())
        if path.parts[0] == "results" and ".." not in path.parts:
            path.unlink(missing_ok=True)


def _may_be_alive(note: Path) -> bool:
    import psutil

    pid, _, host = note.name.partition("@")
    if host != socket.gethostname():
        return True
    try:
        process = psutil.Process(int(pid))
        # A process that began after the note was written has only inherited the number.
        return process.status() != "zombie" and process.create_time() < note.stat().st_mtime + 2
    except (psutil.NoSuchProcess, FileNotFoundError):
        return False
