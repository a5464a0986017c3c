from mvcore_model.reference.selector import *  # noqa: F403
