from mvcore_model.reference.coarse import *  # noqa: F403
