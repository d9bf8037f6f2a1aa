import sys

from rnought.cli import main

sys.exit(main())
