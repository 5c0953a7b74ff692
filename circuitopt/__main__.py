"""``python -m circuitopt``."""

import sys

from circuitopt.cli import main

sys.exit(main())
