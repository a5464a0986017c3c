from mvcore_model.reference.walker import *  # noqa: F403
