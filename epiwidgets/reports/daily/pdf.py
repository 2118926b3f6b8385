"""The report as a PDF file of A4 pages."""

import io

from matplotlib.backends.backend_pdf import PdfPages

from epiwidgets import text
from epiwidgets.reports.daily import tables, words
from epiwidgets.reports.daily.comparison import comparison, shortened
from epiwidgets.reports.daily.page import Progress
from epiwidgets.reports.daily.panels import panels
from epiwidgets.reports.daily.paper import ACCENT, BOTTOM, LEFT, SOFT, WIDTH, Paper
from epiwidgets.reports.daily.region import RegionReport
from epiwidgets.reports.daily.report import Report, Section

_OVERVIEW_EDGES = (63, 80, 102, 115, 132, 149, 163, 180)
_FORECAST_EDGES = (42, 84)
_ROW = 3.8


def to_pdf(report: Report, progress: Progress | None = None) -> bytes:
    """Return the file's content."""
    date, count = words.long_date(report.date), len(report.regions)
    file = io.BytesIO()
    with PdfPages(file, metadata={"Title": f"{report.title}, {date}", "CreationDate": None}) as pdf:
        paper = Paper(pdf, f"Figures to {date}. {words.NOTICE}")
        _masthead(paper, date)
        if count > 1:
            paper.paragraph(words.HOW_TO_READ)
            for section in report.sections:
                _summary(paper, section)
            _overview(paper, report)
        pages = [(section, region) for section in report.sections for region in section.pages]
        for done, (section, region) in enumerate(pages):
            if progress:
                progress(done, count, region.name)
            if count > 1:
                paper.turn()
            _region(paper, region, section.title if len(report.sections) > 1 else "")
        paper.turn()
        paper.heading("Methods")
        parts = words.methods(report.weighted)
        for title, part in (parts | {"Sources": " ".join([words.ORIGIN, *report.credits])}).items():
            paper.paragraph(title, weight="bold", after=0)
            paper.paragraph(part, after=3)
        paper.finish()
    return file.getvalue()


def _masthead(paper: Paper, date: str) -> None:
    paper.write("Daily report", 0, paper.y + 7, 22, color=ACCENT, weight="bold", family="serif")
    paper.write(f"Figures to {date}", WIDTH, paper.y + 2.5, 10, ha="right")
    paper.write(words.NOTICE, WIDTH, paper.y + 7.5, 9, ha="right", weight="bold", color="#8a5a00")
    paper.box(0, paper.y + 10.5, WIDTH, 0.7, ACCENT)
    paper.y += 14


def _summary(paper: Paper, section: Section) -> None:
    chart = comparison(section)
    height = 130 if len(section.regions) > 20 else 78
    paper.need(12 + 6 * len(section.highlights) + height * (chart is not None))
    paper.heading(section.title)
    for sentence in section.highlights:
        paper.need(8)
        paper.write("•", 0, paper.y + 3, 8.5)
        paper.paragraph(sentence, left=4, after=0.8)
    if section.remark:
        paper.paragraph(section.remark, 7.5, color=SOFT)
    if chart is not None:
        paper.need(height - 3)
        paper.chart(chart, 0, paper.y - 3, WIDTH, height)
        paper.y += height - 3


def _overview(paper: Paper, report: Report) -> None:
    paper.need(min(25 + _ROW * (len(report.regions) + 4), 200))
    paper.heading("Overview")
    paper.paragraph(words.OVERVIEW_KEY, 7.5, color=SOFT)
    head = ("Region", *tables.OVERVIEW_COLUMNS)
    paper.row(head, _OVERVIEW_EDGES, _ROW, weight="bold")
    for section in report.sections:
        if len(report.sections) > 1:
            paper.y += 1.5
            paper.row([section.title], (WIDTH,), _ROW, weight="bold", color=ACCENT)
        for region in section.pages:
            if paper.need(_ROW):
                paper.row(head, _OVERVIEW_EDGES, _ROW, weight="bold")
            since = tables.as_of(region)
            name = f"{shortened(region.name, 28 - len(since))} {f'({since})' * bool(since)}"
            cells = [name, *(cell.words for cell in tables.overview_row(region))]
            weight = "bold" if region is section.total else "normal"
            paper.row(cells, _OVERVIEW_EDGES, _ROW, weight=weight)


def _region(paper: Paper, region: RegionReport, kicker: str) -> None:
    population = region.source.population
    about = [kicker, f"Population {text.count(population)}" if population else ""]
    paper.heading(region.name, after=0)
    paper.paragraph(" · ".join(filter(None, about)), 7.5, color=SOFT)
    if region.latest is None:
        paper.paragraph(tables.about_the_fit(region))
        return
    figures = tables.headline(region)
    step = (WIDTH + 1.5) / len(figures)
    for place, (name, value) in enumerate(figures.items()):
        paper.box(place * step, paper.y, step - 1.5, 11, "#f1f5f8")
        paper.write(name, place * step + 2, paper.y + 3.8, 7, color=SOFT)
        paper.write(value, place * step + 2, paper.y + 9, 10.5, weight="bold")
    paper.y += 13
    top, table = paper.y, tables.forecast_table(region)
    if table is not None:
        paper.row(list(table.columns), _FORECAST_EDGES, 4.2, weight="bold")
        for row in table.to_numpy():
            paper.row(list(row), _FORECAST_EDGES, 4.2)
    below_table, paper.y = paper.y, top
    left = 0 if table is None else _FORECAST_EDGES[-1] + 6
    paper.paragraph(tables.about_the_fit(region), 7.5, left=left)
    for note in region.notes:
        paper.paragraph(note, 7.5, left=left, color="#8a5a00", after=1)
    top = max(below_table, paper.y) + 3
    wide, tall = WIDTH / 2, (BOTTOM - top) / 4
    for place, panel in enumerate(panels(region)):
        x, y = wide * (place % 2), top + tall * (place // 2)
        if panel.chart is not None:
            paper.chart(panel.chart, x, y, wide, tall)
        else:
            paper.write(panel.title, x + LEFT, y + 4, 7, weight="bold")
            paper.box(x + LEFT, y + 7, wide - LEFT - 3, tall - 13, "#f7f9fa")
            paper.write(
                panel.reason, x + (wide + LEFT) / 2, y + tall / 2, 7.5, ha="center", color=SOFT
            )
