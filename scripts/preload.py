"""Load the libraries once for a run, and fork a process for each job: `python preload.py SOCKET`.

A run has hundreds of jobs, and most spend longer on their imports than on their work. Each job is
still a process of its own, which loads rnought's code afresh. This is for Linux, where forking is
safe. It ends when its standard input closes, and removes the folder of the socket.
"""

import fcntl
import gc
import json
import os
import select
import shutil
import signal
import socket
import sys
import traceback
from importlib import import_module
from pathlib import Path

from start import run_here

LIBRARIES = (
    *("pandera.pandas", "sympy", "scipy.integrate", "scipy.stats", "matplotlib.figure"),
    *("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf", "fontTools.subset"),
)


def load() -> None:
    gc.disable()
    for library in LIBRARIES:
        import_module(library)
    # More is built on first use: pandera's backends, and the grammar of matplotlib's mathematics.
    pandera, pandas = sys.modules["pandera.pandas"], sys.modules["pandas"]
    pandera.DataFrameSchema({"x": pandera.Column(float)}).validate(pandas.DataFrame({"x": [0.0]}))
    sys.modules["matplotlib.mathtext"].MathTextParser("path").parse("$x$")
    gc.freeze()
    gc.enable()


def serve(address: str) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that finished jobs leave no zombies
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address)
        listener.listen(socket.SOMAXCONN)
        while 0 not in select.select([0, listener.fileno()], [], [])[0]:
            with listener.accept()[0] as connection:
                if not os.fork():
                    try:
                        listener.close()
                        connection.sendall(bytes([work(connection)]))
                    finally:
                        os._exit(0)


def work(connection: socket.socket) -> int:
    """Take the place of the start.py at the other end, and die if it does."""
    for number, stream in enumerate(socket.recv_fds(connection, 1, 3)[1]):
        os.dup2(stream, number)
    arguments, folder, environment = json.loads(connection.makefile("rb").readline())
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # When the other end closes, the kernel sends SIGIO, which ends this process.
    fcntl.fcntl(connection, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(connection, fcntl.F_SETFL, os.O_ASYNC)
    try:
        return run_here(arguments)
    except Exception:
        traceback.print_exc()
        return 2


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        load()
        serve(sys.argv[1])
    finally:
        shutil.rmtree(Path(sys.argv[1]).parent, ignore_errors=True)
