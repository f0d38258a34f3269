"""What compiled kernels are made with. Numba is loaded only when one first runs."""
