"""Reading measured loads from the files that instruments, simulators and people write."""

from circuitopt.loads.efficiency import read_efficiency
from circuitopt.loads.reader import parse_two_port, read_load, read_network, read_two_port

__all__ = ["parse_two_port", "read_efficiency", "read_load", "read_network", "read_two_port"]
