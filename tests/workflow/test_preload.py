"""A job in a copy of the preloaded process behaves as one that was started afresh."""

import os
import subprocess
import sys
import time
from runpy import run_path

import psutil
import pytest

from support.models import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked on Linux alone")


@pytest.fixture(scope="module")
def environment():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RNOUGHT_PRELOADED", "")
        server = run_path(str(ROOT / "workflow/stages.py"))["preload"](ROOT)
        found = dict(os.environ)
    while not os.path.exists(found["RNOUGHT_PRELOADED"]):
        assert server.poll() is None
        time.sleep(0.05)
    yield found
    server.communicate(timeout=60)
    assert not os.path.exists(os.path.dirname(found["RNOUGHT_PRELOADED"]))


def start(folder, code, environment):
    (folder / "job.py").write_text(f"import os, sys, time\n{code}")
    command = [sys.executable, ROOT / "scripts/start.py", "job.py", "it's ü"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    return subprocess.Popen(command, cwd=folder, env=environment, **pipes)


@pytest.mark.parametrize("preloaded", [True, False])
def test_arguments_environment_output_and_exit_code(environment, tmp_path, preloaded):
    code = "print(sys.argv[1], os.environ['WORD'], 'sympy' in sys.modules); sys.exit(3)"
    given = environment | {"WORD": "hello"} | ({} if preloaded else {"RNOUGHT_PRELOADED": "none"})
    job = start(tmp_path, code, given)
    assert (job.communicate()[0], job.returncode) == (f"it's ü hello {preloaded}\n", 3)


@pytest.mark.parametrize(
    ("code", "words"), [("1/0", "ZeroDiv"), ("os.kill(os.getpid(), 9)", "was killed")]
)
def test_a_job_that_dies_fails(environment, tmp_path, code, words):
    job = start(tmp_path, code, environment)
    assert words in job.communicate()[1]
    assert job.returncode


def test_killing_a_job_kills_its_copy(environment, tmp_path):
    job = start(tmp_path, "print(os.getpid(), flush=True); time.sleep(600)", environment)
    copy = psutil.Process(int(job.stdout.readline()))
    assert copy.pid != job.pid
    job.kill()
    copy.wait(timeout=60)
    job.communicate()
