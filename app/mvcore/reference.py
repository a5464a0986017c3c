"""The reference model: plain Python and NumPy, for reading and stepping. It needs no Numba.

Its source is `mvcore_model/reference/`, where `core.py` is the place to start.
"""

from mvcore_model.reference import blocks as blocks
from mvcore_model.reference import cells as cells
from mvcore_model.reference import coarse as coarse
from mvcore_model.reference import coded as coded
from mvcore_model.reference import core as core
from mvcore_model.reference import decide as decide
from mvcore_model.reference import elimination as elimination
from mvcore_model.reference import fetch as fetch
from mvcore_model.reference import fractional as fractional
from mvcore_model.reference import gradients as gradients
from mvcore_model.reference import half as half
from mvcore_model.reference import interpolator as interpolator
from mvcore_model.reference import lifting as lifting
from mvcore_model.reference import matching as matching
from mvcore_model.reference import mode_select as mode_select
from mvcore_model.reference import neighbours as neighbours
from mvcore_model.reference import quarter as quarter
from mvcore_model.reference import sad_array as sad_array
from mvcore_model.reference import searches as searches
from mvcore_model.reference import selector as selector
from mvcore_model.reference import shares as shares
from mvcore_model.reference import walker as walker
from mvcore_model.reference import window as window
from mvcore_model.reference.core import estimate as estimate
