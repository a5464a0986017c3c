from mvcore_model.reference.output import *  # noqa: F403
