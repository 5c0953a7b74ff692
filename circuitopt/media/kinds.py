"""Every kind of medium, by the name that saved designs use for it."""

from circuitopt.media.cables import Cable, Coax
from circuitopt.media.medium import Medium
from circuitopt.media.substrate import Substrate

MEDIA: dict[str, type[Medium]] = {kind.__name__: kind for kind in (Substrate, Cable, Coax)}
