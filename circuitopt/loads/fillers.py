"""S-parameters that an instrument did not measure, and wrote as a constant."""

import numpy as np

from circuitopt.arrays import Numbers
from circuitopt.errors import InputError


def unmeasured(port: int) -> InputError:
    """Build the error for a port that an instrument filled with zeros."""
    return InputError(
        f"port {port} was not measured: it is written as zeros; choose a port that was with "
        "port=, or measure again"
    )


def require_measured(s: Numbers, port: int) -> None:
    """Refuse a reflection that is written as 0, -200 dB or 0 dB throughout, beside a real one."""
    is_filler = _is_zero(s) | _is_one(s)
    driven = is_filler[:, port - 1]
    # An ideal two-port may be matched at port 1, but it then transmits.
    if driven[port - 1] and (port > 1 or driven.all()) and not is_filler.diagonal().all():
        raise unmeasured(port)


def one_path_fault(s: Numbers) -> str | None:
    """Say what is missing from data that was measured in one direction only, as a NanoVNA does.

    An ideal amplifier or isolator has zeros too, but no reflection that varies with frequency.
    """
    ports = s.shape[1]
    if ports == 1 or not (s != s[0]).any(axis=0).diagonal().any():
        return None
    is_zero, is_one = _is_zero(s), _is_one(s)
    missing = np.zeros_like(is_zero)
    for k in range(ports):
        # Among more than two, a port with zeros both ways is just one that is not connected.
        if (is_zero[:, k].all() and (ports == 2 or not is_zero[k].all())) or is_one[:, k].all():
            missing[:, k] = True
    if ports == 2 and not missing.any() and (s[:, 0, 1] == s[:, 1, 0]).all():
        missing = np.diag(is_zero.diagonal())  # some programs copy S21 to S12
    if not missing.any():
        return None
    names = [f"S{i + 1}{',' * (ports > 9)}{j + 1}" for i, j in np.argwhere(missing)]
    return (
        f"its {' and '.join(names)} {'were' if len(names) > 1 else 'was'} not measured, and "
        "the file has a filler there; measure from each port, turning the device round if need be"
    )


def with_reverse_path(s: Numbers) -> Numbers:
    """Fill in S12 and S22 of a symmetric, reciprocal two-port that has only S11 and S21."""
    is_filler = _is_zero(s) | _is_one(s)
    if not is_filler[1, 1] or is_filler[:, 0].any() or one_path_fault(s) is None:
        return s
    return np.stack([s[:, :, 0], s[:, ::-1, 0]], axis=-1)


def _is_zero(s: Numbers) -> Numbers:
    """Find the entries that are 0 throughout, or a constant floor such as -100 dB."""
    is_floor = (s == s[0]).all(axis=0) & (np.abs(s[0]) < 1e-4) & (len(s) > 1)
    return np.asarray(is_floor | (np.abs(s) < 1e-9).all(axis=0))


def _is_one(s: Numbers) -> Numbers:
    """Find the entries that are 1 throughout, which is what zeros mean in a file in dB."""
    return np.asarray((s == 1).all(axis=0))
