"""Snakemake in this process, with rnought's logger unless its own output is asked for."""

import os
import signal
import sys
import time
from argparse import Namespace
from pathlib import Path

from snakemake.cli import args_to_api, parse_args
from snakemake.exceptions import print_exception
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry
from snakemake_interface_scheduler_plugins.registry import SchedulerPluginRegistry

from rnought.computer import tolerate_any_letter
from rnought.launcher import home
from rnought.terminal import handler, scheduler
from rnought.terminal.ending import failure, success
from rnought.workers import WORKERS

# One model seldom keeps more cores busy, and further workers start as they are needed.
_WORKERS_AHEAD = 4


def run(arguments: list[str]) -> int:
    tolerate_any_letter()
    try:
        parser, asked = parse_args(arguments)
        if asked.dryrun or asked.executor not in (None, "local"):
            WORKERS.close()
        else:
            for _ in range(1, min(asked.cores or 1, _WORKERS_AHEAD)):
                WORKERS.start_ahead(home())
            if asked.scheduler == "greedy":
                _use_our_scheduler(asked)
            # This limit spares a cluster's queue, and its timer would hold up our exit by a second.
            if not any(word.startswith("--max-jobs") for word in arguments):
                asked.max_jobs_per_timespan = None
        if not _wants_snakemake_s_own(asked):
            _use_our_logger(asked)
        study, started = Path(asked.directory or ".").resolve(), time.time()
        succeeded = args_to_api(asked, parser)
    except Exception as error:
        print_exception(error)
        return 1
    if seen := handler.LogHandler.run:
        os.chdir(study)
        if succeeded:
            stops_short = asked.until or asked.omit_from or asked.batch or asked.allowed_rules
            print(success(seen, [] if stops_short else list(asked.targets) or ["all"]))
        else:
            print(failure(seen, started), file=sys.stderr)
    return 0 if succeeded else 1


def _use_our_scheduler(asked: Namespace) -> None:
    SchedulerPluginRegistry().register_plugin("snakemake_scheduler_plugin_rnought", scheduler)
    asked.scheduler = "rnought"


def _use_our_logger(asked: Namespace) -> None:
    LoggerPluginRegistry().register_plugin("snakemake_logger_plugin_rnought", handler)
    asked.logger = ["rnought"]
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    if asked.executor in (None, "local") and not asked.report:
        # Snakemake would import it only to learn that none of our params is a data frame.
        sys.modules.setdefault("pandas", None)  # type: ignore[arg-type]


def _interrupt(*_: object) -> None:
    """Snakemake would tell of Ctrl-C as a failure of the jobs under way."""
    if handler.LogHandler.run:
        handler.LogHandler.run.interrupted = True
    raise KeyboardInterrupt


def _wants_snakemake_s_own(asked: Namespace) -> bool:
    flags = ("verbose", "dryrun", "printshellcmds", "debug_dag", "logger", "touch")
    return asked.quiet is not None or any(getattr(asked, flag) for flag in flags)
