"""Reading measured loads from the files that instruments, simulators and people write."""

from circuitopt.loads.reader import read_load

__all__ = ["read_load"]
