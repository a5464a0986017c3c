"""The fast model: the core's values, compiled by Numba, and a record of the work they caused."""
