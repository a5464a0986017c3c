"""The searches. Importing this package loads neither NumPy nor Numba."""
