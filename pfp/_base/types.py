"""Names for the types that pass between stages."""

import os
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

StrPath: TypeAlias = str | os.PathLike[str]
Bytes: TypeAlias = NDArray[np.uint8]
# Any integer dtype: the width is chosen by size at run time.
Ints: TypeAlias = NDArray[Any]
