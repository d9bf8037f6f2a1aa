"""Start a rule's script: `python start.py SCRIPT [flags]`.

A run has hundreds of short jobs. Scanning their imports for garbage, and taking them apart again at
the end, would cost a sixth of the time.
"""

import gc
import logging
import os
import runpy
import sys

if __name__ == "__main__":
    gc.set_threshold(500_000)
    del sys.argv[0]
    runpy.run_path(sys.argv[0], run_name="__main__")
    logging.shutdown()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)
