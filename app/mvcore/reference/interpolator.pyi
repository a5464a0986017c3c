from mvcore_model.reference.interpolator import *  # noqa: F403
