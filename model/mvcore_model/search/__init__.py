"""The searches. Their plans and tables, which the RTL takes, need neither NumPy nor Numba."""
