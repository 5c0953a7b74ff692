"""``python -m circuitopt``."""

import sys

from circuitopt.cli import main

if __name__ == "__main__":
    sys.exit(main())
