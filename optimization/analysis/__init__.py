"""What a plan means for people."""

from optimization.analysis.indicators import Access, Indicators, SiteLoad, access_of, indicators_of, site_loads

__all__ = ["Access", "Indicators", "SiteLoad", "access_of", "indicators_of", "site_loads"]
