"""The core in a LiteX SoC: `MotionEstimator("hd-far").add_to(soc)`. It needs the `litex` extra."""

from importlib.util import find_spec

from mvcore_model.errors import ToolError

if not (find_spec("litex") and find_spec("litedram")):
    raise ToolError('LiteX is not installed: run pip install ".[litex]" in mvcore\'s folder')

from mvcore.litex.estimator import MotionEstimator

__all__ = ["MotionEstimator"]
