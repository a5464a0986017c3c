from mvcore_model.reference.matching import *  # noqa: F403
