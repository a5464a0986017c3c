"""The lifting block: pixels in, the ten shifted bands of the wavelet domain out."""

from mvcore_rtl.lifting.block import Lifting

__all__ = ["Lifting"]
