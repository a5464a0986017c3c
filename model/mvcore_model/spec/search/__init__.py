"""The searches as tables and plans, which need neither NumPy nor Numba."""
