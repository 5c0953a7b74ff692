from .efficiency import read_efficiency as read_efficiency
from .reader import (
    parse_two_port as parse_two_port,
    read_load as read_load,
    read_network as read_network,
    read_two_port as read_two_port,
)
