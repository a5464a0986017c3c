"""The algorithms as their definitions read, in plain Python: what the model is tested against.

It shares no code with the model, and knows nothing of clocks, lanes or elimination.
"""
