"""What is booked, sold back and usable over time, as a chart."""

from edigas.intervals import hull
from positions.listing import Excerpt
from ui.charts import Chart, Line, over_time, step_chart, time_ticks


def chart_of(excerpt: Excerpt, *beside: Line) -> Chart:
    totals = excerpt.totals()

    def line(label: str, figure: str, style: str) -> Line:
        values = ((period, getattr(figures, figure)) for period, figures in totals)
        return Line(label, over_time(each for each in values if each[1] is not None), style)

    return step_chart(
        title=f"{excerpt.direction.label} capacity",
        x_label="Market time (CET/CEST)",
        y_label=excerpt.unit.label,
        lines=[
            line("Booked", "booked", "reference"),
            line("Sold back", "sold_back", "minor"),
            line("Nominated", "nominated", "flow"),
            line("Usable", "usable", "main"),
            *beside,
        ],
        x_ticks=time_ticks(hull(period for period, _ in totals)),
    )
