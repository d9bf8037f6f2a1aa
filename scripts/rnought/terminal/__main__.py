"""Snakemake with rnought's logger: `python -m rnought.terminal [snakemake arguments]`."""

import gc
import os
import sys
from contextlib import suppress
from importlib import import_module

from rnought.launcher import home
from rnought.workers import WORKERS


def _import_without_extras() -> None:
    """Two of Snakemake's libraries would load numpy and requests, for features that we lack."""
    absent = {"numpy", "requests"} - sys.modules.keys()
    sys.modules.update(dict.fromkeys(absent))  # type: ignore[arg-type]
    for library in ("yte", "smart_open"):
        with suppress(ImportError):
            import_module(library)
    for module in absent:
        del sys.modules[module]


if __name__ == "__main__":
    if (os.cpu_count() or 1) > 1:
        WORKERS.start_ahead(home())
    try:
        gc.disable()  # imports make no garbage, and scanning them takes time
        _import_without_extras()
        from rnought.terminal.running import run

        gc.freeze()
        gc.enable()
        sys.exit(run(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
