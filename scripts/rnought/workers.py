"""A few processes that last for a run and do its jobs. scripts/worker.py is the other end.

Most jobs would spend longer on their imports than on their work. Nothing here needs `fork`, so
Windows and macOS gain as much as Linux. The workflow reads this file too, and so it imports nothing
of rnought.
"""

import atexit
import contextlib
import json
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

# In the order in which a run needs them.
_LIBRARIES = ("numpy", "pandas", "pandera.pandas", "pandera.backends.pandas.container")
_FOR_COMPUTING = ("sympy", "scipy.linalg", "scipy.optimize", "scipy.integrate", "scipy.stats")
_FOR_DRAWING = ("matplotlib.figure", "matplotlib.backends.backend_pdf", "pypdfium2")
# Jobs run side by side, and the ensembles start threads of their own.
_THREADS = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM", "NUMEXPR_NUM")

Tell = Callable[[int, str, bool], None]


def draws(rule: str) -> bool:
    return rule.startswith("draw_")


class Worker:
    """One that `draws` is the first choice for figures, and the last for other jobs."""

    def __init__(self, home: Path, draws: bool) -> None:
        self.draws = draws
        self.process: Any = subprocess.Popen(
            [sys.executable, home / "scripts" / "worker.py", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="ascii",
            env=os.environ | {f"{name}_THREADS": "1" for name in _THREADS},
        )
        self._turn, self._is_wanted = threading.Lock(), False

    def warm_up(self) -> None:
        """Import libraries until the first job comes. That job reports any that are broken."""
        for library in (*_LIBRARIES, *(_FOR_DRAWING if self.draws else _FOR_COMPUTING)):
            with self._turn:
                if self._is_wanted or self._ask({"import": library}, lambda *_: None) != 0:
                    return

    def do(self, arguments: Sequence[str], tell: Tell) -> int:
        """The job's exit code. `tell` gets each message's level, text and whether it is passing."""
        self._is_wanted = True
        with self._turn:
            code = self._ask({"folder": os.getcwd(), "arguments": arguments}, tell)
        if code is None and self.process.wait() != 130:  # which is Ctrl-C
            tell(logging.ERROR, "The job was killed, perhaps for want of memory.", False)
        return 1 if code is None else code

    def _ask(self, request: dict[str, Any], tell: Tell) -> int | None:
        with contextlib.suppress(OSError, json.JSONDecodeError):
            print(json.dumps(request), file=self.process.stdin, flush=True)
            for answer in map(json.loads, self.process.stdout):
                if isinstance(answer, int):
                    return answer
                tell(*answer)
        self.process.kill()
        return None

    def close(self) -> None:
        self._is_wanted = True
        self.process.kill()
        with self._turn, contextlib.suppress(OSError):
            self.process.communicate()


class Workers:
    """Snakemake decides how many jobs run at once, and a worker starts only where none is idle."""

    def __init__(self) -> None:
        self.idle: list[Worker] = []
        self._choosing = threading.Lock()
        atexit.register(self.close)

    def start_ahead(self, home: Path) -> None:
        """Use a core that would be idle while Snakemake starts."""
        self.idle.insert(0, Worker(home, draws=len(self.idle) % 2 == 1))
        threading.Thread(target=self.idle[0].warm_up, daemon=True).start()

    def only_drawers_idle(self) -> bool:
        return all(worker.draws for worker in [*self.idle])

    def do(self, home: Path, arguments: Sequence[str], tell: Tell, rule: str = "") -> int:
        with self._choosing:
            worker = min(self.idle[::-1], key=lambda w: w.draws != draws(rule), default=None)
            if worker:
                self.idle.remove(worker)
        worker = worker or Worker(home, draws(rule))
        code = worker.do(arguments, tell)
        if code:
            worker.close()  # a failed job may have left anything behind
        else:
            self.idle.append(worker)
        return code

    def close(self) -> None:
        for worker in self.idle:
            worker.process.kill()  # so that they free their memory side by side
        while self.idle:
            self.idle.pop().close()


WORKERS = Workers()
