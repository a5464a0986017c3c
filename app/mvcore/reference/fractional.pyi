from mvcore_model.reference.fractional import *  # noqa: F403
