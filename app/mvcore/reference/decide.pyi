from mvcore_model.reference.decide import *  # noqa: F403
