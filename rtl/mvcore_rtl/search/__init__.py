"""The searches. All have the ports of `Search`."""

from mvcore_model.config import Config
from mvcore_rtl.search.adaptive import Adaptive
from mvcore_rtl.search.base import Search
from mvcore_rtl.search.engine import TableEngine
from mvcore_rtl.search.full import Full


def search_for(config: Config) -> Search:
    return {"adaptive": Adaptive, "full": Full, "table": TableEngine}[config.plan.engine](config)
