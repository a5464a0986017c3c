from mvcore_model.reference.core import *  # noqa: F403
