from . import minimax as minimax
from .building.correction import correct as correct
from .building.microstrip import to_board as to_board, to_microstrip as to_microstrip
from .building.stock import snap as snap
from .building.tolerance import Spread as Spread, analyze_tolerance as analyze_tolerance
from .circuit.cascade import Cascade as Cascade
from .circuit.chain import Chain as Chain, TwoPort as TwoPort
from .circuit.element import Element as Element
from .circuit.elements.block import Block as Block
from .circuit.elements.coils import CoupledCoils as CoupledCoils
from .circuit.elements.coupled import CoupledLines as CoupledLines
from .circuit.elements.kinds import register as register
from .circuit.elements.lines import (
    Distributed as Distributed,
    Line as Line,
    OpenStub as OpenStub,
    SeriesOpenStub as SeriesOpenStub,
    SeriesShortStub as SeriesShortStub,
    ShortStub as ShortStub,
    Wave as Wave,
)
from .circuit.elements.lumped import (
    Lumped as Lumped,
    SeriesC as SeriesC,
    SeriesL as SeriesL,
    SeriesR as SeriesR,
    ShuntC as ShuntC,
    ShuntL as ShuntL,
    ShuntR as ShuntR,
)
from .circuit.elements.microstrip import (
    Microstrip as Microstrip,
    MicrostripOpenStub as MicrostripOpenStub,
    MicrostripShortStub as MicrostripShortStub,
)
from .circuit.elements.part_traps import (
    SeriesPartTrap as SeriesPartTrap,
    ShuntPartTrap as ShuntPartTrap,
)
from .circuit.elements.parts import SeriesPart as SeriesPart, ShuntPart as ShuntPart
from .circuit.elements.transformer import Transformer as Transformer
from .circuit.elements.traps import SeriesTrap as SeriesTrap, ShuntTrap as ShuntTrap
from .circuit.junctions import Junctions as Junctions
from .circuit.nodal.circuit import Circuit as Circuit
from .circuit.variables import (
    ANGLE as ANGLE,
    CAPACITANCE as CAPACITANCE,
    IMPEDANCE as IMPEDANCE,
    INDUCTANCE as INDUCTANCE,
    RESISTANCE as RESISTANCE,
    Value as Value,
    Var as Var,
)
from .design.balun import design_balun as design_balun
from .design.bandwidths import plot_widest_band as plot_widest_band
from .design.deembedding import deembed as deembed
from .design.filtering import design_filter as design_filter
from .design.matching import design_match as design_match
from .design.optimize import evaluate as evaluate, optimize as optimize
from .design.searching import SearchInterrupted as SearchInterrupted
from .design.transformer import design_transformer as design_transformer
from .errors import InputError as InputError
from .files.netlists.circuit import read_circuit as read_circuit
from .fullwave.solve import solve_board as solve_board
from .layout.reading import read_stackup as read_stackup
from .limit.bandwidth import widest_band as widest_band
from .limit.matching import Limit as Limit, match_limit as match_limit
from .loads import read_load as read_load
from .media.cables import Cable as Cable, Coax as Coax
from .media.line_size import LineSize as LineSize
from .media.medium import Medium as Medium
from .media.substrate import Substrate as Substrate
from .parts.library import Library as Library
from .parts.part import Part as Part
from .parts.reader import read_parts as read_parts
from .parts.typical import typical_parts as typical_parts
from .results.design import Design as Design, read_design as read_design
from .results.ranking import Ranking as Ranking
from .specs.goals import (
    Balance as Balance,
    Gain as Gain,
    GroupDelay as GroupDelay,
    InsertionLoss as InsertionLoss,
    NoiseFigure as NoiseFigure,
    Rating as Rating,
    ReturnLoss as ReturnLoss,
    Stability as Stability,
)

__version__: str
