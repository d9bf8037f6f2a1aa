"""Files that are either whole or absent, even when a run is killed."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of `path` once it is written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.part")
    try:
        yield scratch
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str, *, only_if_changed: bool = False) -> None:
    """With `only_if_changed` an equal file keeps its time, so nothing that reads it reruns."""
    content = text.encode("utf-8")
    if only_if_changed and path.is_file() and path.read_bytes() == content:
        return
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_json(path: Path, data: Any, *, only_if_changed: bool = False) -> None:
    text = json.dumps(data, indent=1, ensure_ascii=False) + "\n"
    write_text(path, text, only_if_changed=only_if_changed)


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))
