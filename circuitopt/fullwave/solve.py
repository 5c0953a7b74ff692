"""A design's board in the field solver, from its copper to its two-port."""

import os
from collections.abc import Sequence

import numpy as np
import skrf
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats
from circuitopt.circuit.base import as_frequencies
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.correction import REFERENCE
from circuitopt.errors import InputError, require_count, require_positive
from circuitopt.fullwave.joining import two_port
from circuitopt.fullwave.losses import board_losses
from circuitopt.fullwave.mesh import Mesh, board_mesh
from circuitopt.fullwave.openems_xml import Timing, run_file
from circuitopt.fullwave.ports import Mode, Ports
from circuitopt.fullwave.probing import board_ports
from circuitopt.fullwave.recording import Recording
from circuitopt.fullwave.runs import Criterion, find_program, run_all
from circuitopt.layout.shapes import board_shapes
from circuitopt.loads.measured import make_network
from circuitopt.progress import progress_bar
from circuitopt.results.design import Design, require_design
from circuitopt.solving.board import require_cascade
from circuitopt.units import LEAST_FREQUENCY, Band, format_si, overlap

#: By default a run may last this many times as long as a wave takes to cross the board. That lets
#: a resonance with a loaded Q of about 50 die away.
MAX_TRANSITS = 200


def solve_board(
    design: Design,
    *,
    frequencies: ArrayLike | None = None,
    refine: float = 1.0,
    max_time: float | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> skrf.Network:
    """Solve a design's copper with the field solver openEMS, and join its parts to it.

    It takes from seconds to minutes. Ctrl-C stops the solver, and leaves nothing behind.

    Parameters
    ----------
    design : Design
        On a board, as from `to_board`.
    frequencies : array_like or skrf.Frequency, optional
        In Hz. By default, 201 that reach a tenth past the design's bands, if its parts' data do.
    refine : float
        From 0.5 to 4: how many times finer the mesh is. The work grows as its fourth power.
    max_time : float, optional
        How long the fields may take to settle, in simulated seconds, such as 50e-9. By default,
        200 times as long as a wave takes to cross the board.
    workers : int, optional
        How many runs go on at once, each on one core; by default, as many as there are cores.
        There is a run for each feed and each part.
    progress : bool
        Whether to show a bar on standard error.

    Returns
    -------
    skrf.Network
        The 50 ohm two-port between the planes where the feeds end, with port 1 towards the source,
        as `correct` takes it. Its `comments` say how it was solved.

    Raises
    ------
    InputError
        If the design has no layout, if openEMS is missing or fails, or if a run does not settle.

    Examples
    --------
    >>> import circuitopt as co
    >>> ideal = co.design_transformer(50, 22, "4-8 GHz", sections=2)
    >>> design = co.to_board(ideal, co.Substrate(3.0, 0.762e-3))
    >>> better = co.correct(design, co.solve_board(design))  # doctest: +SKIP
    """
    if not 0.5 <= require_positive("refine", refine) <= 4:
        raise InputError(f"refine must be from 0.5 to 4, not {refine:g}")
    if max_time is not None and require_positive("max_time", max_time) > 1e-3:
        raise InputError(f"max_time is simulated time in seconds, such as 50e-9, not {max_time:g}")
    workers = (os.cpu_count() or 1) if workers is None else require_count("workers", workers)
    circuit = require_cascade(require_design(design).circuit).corrected(None)
    f = _frequencies(circuit, design.specification.span, frequencies)
    shapes = board_shapes(circuit, design.specification.centre)
    find_program()

    losses = board_losses(shapes, np.maximum(f, LEAST_FREQUENCY))
    mesh = board_mesh(shapes, losses.f[-1], refine)
    ports, timing = board_ports(mesh), _timing(mesh, losses.f[-1], max_time)
    files = [run_file(mesh, ports, ports.all[k], timing) for k in ports.driven]
    criterion = Criterion(ports.probes, losses.complex_f, timing.first_echo, timing.limit)
    with progress_bar("solving", len(files), shown=progress, hint="Ctrl-C stops") as bar:
        recordings = run_all(files, criterion, workers, lambda n: bar.update(max(n - bar.n, 0)))

    modes = _modes(mesh, ports, recordings, timing, losses.f[-1])
    s = two_port(shapes.substrate, ports, recordings, losses, modes)
    network = make_network(f, s, REFERENCE, "the field solution")
    longest = format_si(max(recording.until for recording in recordings), "s", 3)
    first, last = (mode.impedance(0) * np.abs(losses.scale[len(f) // 2]) for mode in modes)
    network.comments = (
        f"openEMS solved {mesh.cells:,} cells in {len(files)} run{'s' * (len(files) > 1)}, which "
        f"settled within {longest}. It found feeds of {first:.1f} and {last:.1f} ohm."
    )
    return network


def _frequencies(circuit: Cascade, span: Band, given: ArrayLike | None) -> Floats:
    data = circuit.netlist.measured_data
    if given is None:
        wider = Band(0.9 * span.lo, 1.1 * span.hi)
        return np.unique(np.linspace(*overlap([wider, *(each.span for each in data)]), 201))
    f = np.unique(as_frequencies(given))
    for each in data:
        each.require_cover(f[0], f[-1])
    return f


def _timing(mesh: Mesh, top: float, max_time: float | None) -> Timing:
    """Return the timing for frequencies up to `top` Hz.

    A pulse that is far shorter than they need is over soonest, and the mesh can still carry it.
    """
    pulse = min(mesh.transit / 5, 0.15 / top)
    return Timing(pulse, 5 * pulse + mesh.transit, max_time or MAX_TRANSITS * mesh.transit)


def _modes(
    mesh: Mesh, ports: Ports, recordings: Sequence[Recording], timing: Timing, top: float
) -> list[Mode]:
    """Return each feed's wave, from the run that drove it.

    At low frequencies its probes read too nearly alike. So the fit goes past `top` Hz, if the pulse
    reaches there and dispersion is still slight.
    """
    slight = 0.01 / (mesh.substrate.height * mesh.slowness)
    f = np.linspace(0.1, 1, 28) * max(top, min(0.15 / timing.pulse, slight))
    driven = [ports.feeds[k] for k in ports.driven if k < 2]
    modes = [feed.mode(f, run.spectra(f)) for feed, run in zip(driven, recordings, strict=False)]
    return [modes[0], modes[-1]]
