"""Microwave matching networks and transformers with the least worst-case reflection.

The names in `__all__`, and those of `circuitopt.minimax`, are the public interface. They load on
first use, so that the command line starts at once and the engine comes without scikit-rf.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from circuitopt import minimax as minimax
    from circuitopt.circuit.block import Block as Block
    from circuitopt.circuit.cascade import Cascade as Cascade
    from circuitopt.circuit.lines import Line as Line, OpenStub as OpenStub, ShortStub as ShortStub
    from circuitopt.circuit.lumped import (
        SeriesC as SeriesC,
        SeriesL as SeriesL,
        SeriesR as SeriesR,
        ShuntC as ShuntC,
        ShuntL as ShuntL,
        ShuntR as ShuntR,
    )
    from circuitopt.circuit.microstrip import (
        Microstrip as Microstrip,
        MicrostripOpenStub as MicrostripOpenStub,
        MicrostripShortStub as MicrostripShortStub,
        Substrate as Substrate,
    )
    from circuitopt.circuit.variables import Var as Var
    from circuitopt.design.board import to_microstrip as to_microstrip
    from circuitopt.design.design import Design as Design, read_design as read_design
    from circuitopt.design.goals import InsertionLoss as InsertionLoss, ReturnLoss as ReturnLoss
    from circuitopt.design.matching import (
        SearchInterrupted as SearchInterrupted,
        design_match as design_match,
    )
    from circuitopt.design.optimize import optimize as optimize
    from circuitopt.design.ranking import Ranking as Ranking
    from circuitopt.design.stock import snap as snap
    from circuitopt.design.tolerance import Spread as Spread, analyze_tolerance as analyze_tolerance
    from circuitopt.design.transformer import design_transformer as design_transformer
    from circuitopt.errors import InputError as InputError
    from circuitopt.loads import read_load as read_load

__version__ = "1.0.0"

_HOMES = {
    "circuit.block": ("Block",),
    "circuit.cascade": ("Cascade",),
    "circuit.lines": ("Line", "OpenStub", "ShortStub"),
    "circuit.lumped": ("SeriesC", "SeriesL", "SeriesR", "ShuntC", "ShuntL", "ShuntR"),
    "circuit.microstrip": ("Microstrip", "MicrostripOpenStub", "MicrostripShortStub", "Substrate"),
    "circuit.variables": ("Var",),
    "design.board": ("to_microstrip",),
    "design.design": ("Design", "read_design"),
    "design.goals": ("InsertionLoss", "ReturnLoss"),
    "design.matching": ("SearchInterrupted", "design_match"),
    "design.optimize": ("optimize",),
    "design.ranking": ("Ranking",),
    "design.stock": ("snap",),
    "design.tolerance": ("Spread", "analyze_tolerance"),
    "design.transformer": ("design_transformer",),
    "errors": ("InputError",),
    "loads": ("read_load",),
}

if not TYPE_CHECKING:  # a type checker goes by the imports above, and so catches misspelt names
    __all__ = ["minimax", *sorted(name for names in _HOMES.values() for name in names)]

    def __getattr__(name: str) -> object:
        if name == "minimax":
            return import_module("circuitopt.minimax")
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"circuitopt.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'circuitopt' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
