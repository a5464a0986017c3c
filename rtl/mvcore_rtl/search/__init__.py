"""The searches. All have the ports of `Search`."""

from mvcore_model.spec.config import Config
from mvcore_rtl.search.adaptive import Adaptive
from mvcore_rtl.search.base import Search
from mvcore_rtl.search.engine import TableEngine
from mvcore_rtl.search.full import Full
from mvcore_rtl.search.turns import Turns


def search_for(config: Config) -> Search:
    if config.overlap > 1:
        return Turns(config)
    return {"adaptive": Adaptive, "full": Full, "table": TableEngine}[config.plan.engine](config)
