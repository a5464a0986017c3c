"""The decide stage: the SAD or the variance vector, intra or inter, and the tiling."""
