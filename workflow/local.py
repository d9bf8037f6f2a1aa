"""A local run hands its jobs to workers. On a cluster, each is still a command of its own."""

import contextlib
import logging
import shlex
import sys
from functools import partial
from pathlib import Path
from runpy import run_path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger
from snakemake.utils import format as fill_in

_JOB = ("input", "output", "params", "wildcards", "threads", "resources", "log")
_START = "{params.run}"


def use_workers(rules: list[Any], home: Path, library: Path) -> None:
    """A stage's command is then a list of words, and no shell sees it."""
    # `rnought run` has started workers already, and plain Snakemake may lack our package.
    loaded = sys.modules.get("rnought.workers")
    workers = (vars(loaded) if loaded else run_path(str(library / "workers.py")))["WORKERS"]
    for rule in rules:
        if rule.shellcmd.startswith(_START):
            rule.run_func = partial(_run, partial(workers.do, home, rule=rule.name), rule)


def _run(do: Any, rule: Any, *given: Any) -> None:
    """Snakemake calls this in a thread for each job."""
    job = dict(zip(_JOB, given, strict=False))
    flags = fill_in(rule.shellcmd.removeprefix(_START), quote_func=shlex.quote, **job)
    arguments = [*job["params"].run.arguments(), *shlex.split(flags)]
    if code := do(arguments, partial(_tell, Path(job["log"][0]))):
        raise WorkflowError(f"The job of {rule.name} ended with exit code {code}.")


def _tell(log: Path, level: int, text: str, passing: bool) -> None:
    """The errors at the end of a run come from the logs, which a job that died could not write."""
    logger.log(level, text, extra={"passing": passing})
    if level >= logging.ERROR:
        with contextlib.suppress(OSError), log.open("a+", encoding="utf-8") as file:
            file.seek(0)
            if not any(line.startswith("ERROR ") for line in file):
                file.write(f"ERROR {text}\n")
