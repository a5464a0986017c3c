from mvcore_model.reference.lifting import *  # noqa: F403
