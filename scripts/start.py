"""Start a rule's script: `python start.py SCRIPT [flags]`.

Where the run has a process with the libraries already loaded, the script runs in a copy of that;
see preload.py. Otherwise it runs here.
"""

import gc
import json
import os
import runpy
import socket
import sys

ADDRESS = "RNOUGHT_PRELOADED"


def run_here(arguments: list[str]) -> int:
    # A short job makes little garbage, and scanning its imports would cost a sixth of its time.
    gc.set_threshold(500_000)
    sys.argv = arguments
    try:
        runpy.run_path(arguments[0], run_name="__main__")
    except SystemExit as end:
        return int(end.code or 0)
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return 0


def run_preloaded(arguments: list[str]) -> int | None:
    """None where there is no such process, or it is not ready yet."""
    if ADDRESS not in os.environ:
        return None
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[ADDRESS])
        except OSError:
            return None
        socket.send_fds(connection, [b"."], [0, 1, 2])
        request = [arguments, os.getcwd(), dict(os.environ)]
        connection.sendall(json.dumps(request).encode() + b"\n")
        if answer := connection.recv(1):
            return answer[0]
    print(f"{arguments[0]} was killed, perhaps for want of memory.", file=sys.stderr, flush=True)
    return 1


if __name__ == "__main__":
    try:
        code = run_preloaded(sys.argv[1:])
        # Every file is closed by now, and taking the libraries apart would only cost time.
        os._exit(run_here(sys.argv[1:]) if code is None else code)
    except KeyboardInterrupt:
        os._exit(130)
