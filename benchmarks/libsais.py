"""python libsais.py TEXT BWT THREADS: the BWT by the shared library that $LIBSAIS names.

The library must be built with OpenMP.
"""

import ctypes
import os
import sys

import numpy as np

if __name__ == "__main__":
    source, target, threads = sys.argv[1:]
    text = np.fromfile(source, np.uint8)
    workspace = np.empty(len(text), np.int32)
    symbols, spare = (ctypes.c_void_p(array.ctypes.data) for array in (text, workspace))
    library = ctypes.CDLL(os.environ["LIBSAIS"])
    terminator = library.libsais_bwt_omp(symbols, symbols, spare, len(text), 0, None, int(threads))
    if terminator < 0:
        sys.exit(f"libsais failed with {terminator}")
    with open(target, "wb") as stream:  # noqa: PTH123
        stream.writelines([text[:terminator].data, b"\0", text[terminator:].data])
