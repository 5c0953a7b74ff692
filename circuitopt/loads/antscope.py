"""The .asd files of RigExpert's AntScope: JSON, with MHz and ohms."""

import json
from collections.abc import Sequence

import numpy as np

from circuitopt.errors import InputError
from circuitopt.loads.size import require_few_points
from circuitopt.loads.text import Line
from circuitopt.loads.traces import Traces


def is_antscope(lines: Sequence[Line]) -> bool:
    """Whether the file is a JSON object with a list of measurements."""
    return lines[0].text.lstrip().startswith("{") and any(
        '"Measurements"' in line.text for line in lines[:20]
    )


def read_antscope(lines: Sequence[Line]) -> Traces:
    """Read the measured impedance."""
    text = "\n".join(line.text for line in lines)
    require_few_points(text.count('"fq"'))
    try:
        points = json.loads(text)["Measurements"]
        f, r, x = np.array([[point[key] for point in points] for key in ("fq", "r", "x")], float)
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        raise InputError(
            "it is not a whole AntScope file, with fq, r and x at each point; save it again"
        ) from None
    starts = [line for line in lines for _ in range(line.text.count('"fq"'))]
    return Traces(starts[: len(f)], f * 1e6, {"Z": r + 1j * x}, {})
