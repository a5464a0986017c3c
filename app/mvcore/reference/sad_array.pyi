from mvcore_model.reference.sad_array import *  # noqa: F403
