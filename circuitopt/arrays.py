"""Names for the array types that pass between the layers."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
#: A parameter: one value, or an array of them that broadcasts with the frequencies.
Values: TypeAlias = Floats | float
#: Real or complex.
Numbers: TypeAlias = NDArray[Any]
