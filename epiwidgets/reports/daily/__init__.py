"""The daily report of Català and others (25 March 2020), for any regions and date.

    outbreaks -> region.RegionReport -> report.Report -> page (HTML) or pdf

`panels`, `overview`, `highlights` and `words` hold what it says; `page` and `pdf` only set it out.
"""

from epiwidgets.reports.daily.region import RegionReport
from epiwidgets.reports.daily.report import Report, Section, daily_report

__all__ = ["RegionReport", "Report", "Section", "daily_report"]
