"""Do the jobs of a run one after another, and so import each library once: `python worker.py PID`.

Requests and answers are lines of JSON, and rnought/workers.py is the other end. A request is
answered by a list for each warning and error, and then by an exit code. This process ends with the
process PID, even in the middle of a job.
"""

import contextlib
import gc
import inspect
import json
import logging
import os
import sys
import threading
import traceback
from importlib import import_module
from typing import Any, TextIO

import psutil

from start import start

# Bytes. A smaller worker keeps its garbage, as that of figures is slow to collect.
_SPARE_MEMORY = 400_000_000


class Answers(logging.Handler):
    def __init__(self, pipe: TextIO) -> None:
        super().__init__(logging.WARNING)
        self.pipe = pipe

    def send(self, answer: Any) -> None:
        print(json.dumps(answer), file=self.pipe, flush=True)

    def emit(self, record: logging.LogRecord) -> None:
        self.send([record.levelno, self.format(record), getattr(record, "passing", False)])


def serve() -> None:
    answers = Answers(os.fdopen(os.dup(1), "w", encoding="ascii"))
    os.dup2(2, 1)  # what a library prints must not be taken for an answer
    logging.getLogger("rnought").addHandler(answers)
    spare_the_imports()
    for request in map(json.loads, sys.stdin):
        try:
            code = carry_out(request)
        except Exception:  # in the script's imports, before it keeps a log
            answers.send([logging.ERROR, traceback.format_exc(), False])
            code = 2
        answers.send(code)
        if psutil.Process().memory_info().rss > _SPARE_MEMORY:
            gc.collect()
        gc.freeze()  # what outlives a job is mostly imported, and need not be scanned again


def spare_the_imports() -> None:
    # Where it is installed, pandera would import it to make up data, which no job asks for.
    sys.modules["hypothesis"] = None  # type: ignore[assignment]
    # scipy and matplotlib would rewrite their help texts. This is what they see under python -OO.
    inspect.getdoc = lambda _: None  # type: ignore[assignment]


def carry_out(request: dict[str, Any]) -> int:
    if "import" in request:
        gc.disable()
        import_module(request["import"])
        gc.freeze()
        return 0
    gc.enable()
    os.chdir(request["folder"])
    return start(request["arguments"])


def end_with(run: int) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        psutil.Process(run).wait()
    os._exit(1)


if __name__ == "__main__":
    try:
        threading.Thread(target=end_with, args=[int(sys.argv[1])], daemon=True).start()
        serve()
    except (KeyboardInterrupt, BrokenPipeError):
        os._exit(130)
    os._exit(0)
