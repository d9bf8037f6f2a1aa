"""A job in a worker behaves as one that was started afresh, and no worker outlives its run."""

import logging
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from rnought.declarations import rules
from rnought.terminal import scheduler
from rnought.workers import Workers, draws
from support.models import ROOT

JOB = """\
import os, sys, time, warnings
from rnought.job import log, run_job

def main(word: str):
    {}

run_job(main)
"""


@pytest.fixture
def do(tmp_path, monkeypatch):
    """The exit code and the messages of a job whose `main` is the given line."""
    monkeypatch.chdir(tmp_path)
    workers = Workers()

    def job(line, word="word", rule=""):
        (tmp_path / "job.py").write_text(JOB.format(line), encoding="utf-8")
        told = []
        arguments = ["job.py", "--log", f"{word}.log", "--word", word]
        return workers.do(ROOT, arguments, lambda *message: told.append(message), rule), told

    job.workers = workers
    yield job
    workers.close()


def test_jobs_share_a_process_and_neither_logs_nor_messages(do, tmp_path):
    line = "print('[1]'); warnings.warn('of a library'); log.warning('%s %s', word, os.getpid())"
    words = ["it's ж", "second"]
    first, second = (do(line, word) for word in words)
    process = first[1][0][1].split()[-1]
    for word, found in zip(words, (first, second), strict=True):
        assert found == (0, [(logging.WARNING, f"{word} {process}", False)])
        kept = (tmp_path / f"{word}.log").read_text(encoding="utf-8")
        assert (kept.count(f" {process}\n"), kept.count("UserWarning: of a library")) == (1, 1)


@pytest.mark.parametrize(
    ("line", "words"),
    [("1/0", "ZeroDivision"), ("os._exit(9)", "was killed"), ("pass\nimport absent", "absent")],
)
def test_a_job_that_dies_fails_and_the_next_one_runs(do, line, words):
    code, [(level, text, _)] = do(line)
    assert (code > 0, level) == (True, logging.ERROR)
    assert words in text
    assert do("log.warning('3 of 4', extra={'passing': True})") == (0, [(30, "3 of 4", True)])


def test_a_job_does_not_wait_for_the_libraries_of_others(do):
    do.workers.start_ahead(ROOT)
    assert do("log.warning('scipy.stats' in sys.modules)") == (0, [(30, "False", False)])


def test_one_worker_draws_and_the_other_computes(do):
    for _ in range(2):
        do.workers.start_ahead(ROOT)
    names = ["simulate", "draw_sweep", "draw_fit", "gather", "draw_sweep"]
    a, b, c, d, e = (do("log.warning(os.getpid())", rule=name)[1][0][1] for name in names)
    assert a == d != b == c == e
    assert [name for name, rule in rules().items() if draws(name) != bool(rule.figures)] == []


@pytest.mark.parametrize(
    ("is_drawer", "ready", "chosen"),
    [
        (True, {"gather": 0, "draw_sweep": 0}, "draw_sweep"),
        (False, {"draw_sweep": 0, "gather": 0}, "gather"),
        (True, {"gather": 0}, "gather"),
        (True, {"draw_sweep": 0, "evaluate_r0": 1}, "evaluate_r0"),
    ],
)
def test_an_idle_worker_gets_its_kind_of_job_unless_another_is_urgent_or_alone(
    monkeypatch, is_drawer, ready, chosen
):
    monkeypatch.setattr(scheduler.WORKERS, "idle", [SimpleNamespace(draws=is_drawer)])
    jobs = [
        SimpleNamespace(name=name, priority=rank, input=[], scheduler_resources={"_cores": 1})
        for name, rank in ready.items()
    ]
    found = scheduler.Scheduler(None, None, None).select_jobs(jobs, jobs, {"_cores": 1}, {})
    assert [job.name for job in found] == [chosen]


def test_a_busy_worker_ends_with_its_run(tmp_path):
    (tmp_path / "job.py").write_text(JOB.format("log.warning(os.getpid()); time.sleep(600)"))
    code = (
        "import pathlib, sys; from rnought.workers import WORKERS\n"
        "WORKERS.do(pathlib.Path(sys.argv[1]), sys.argv[2:], lambda *m: print(m[1], flush=True))"
    )
    command = [sys.executable, "-c", code, ROOT, "job.py", "--log", "log", "--word", "word"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as run:
        worker = psutil.Process(int(run.stdout.readline()))
        run.kill()
        run.wait()
    worker.wait(timeout=60)
