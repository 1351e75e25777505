"""A chart of labelled blocks, in stacks that stand side by side."""

from typing import Any

from workbooks.layout.draft import Chart, Draft
from workbooks.layout.styles import GREY, INK, RULE, SERIES

_WHITE = "#FFFFFF"
_LOOKS = {
    "dark": (SERIES[0], _WHITE),
    "bright": (SERIES[1], _WHITE),
    "pale": (SERIES[2], INK),
    "beneath": (RULE, GREY),
}
"""A block's fill and ink."""


def stacks(book: Any, draft: Draft, spec: Chart) -> Any:
    """Each series is one block, with a height up to 1 in one stack. Its key starts with its look, if it shows."""
    chart, titles = book.add_chart({"type": "column", "subtype": "stacked"}), draft.lines[spec.categories]
    count = len(titles.positions)
    for name, key in spec.series.items():
        line, paint = draft.lines[key], dict[str, Any](fill={"none": True})
        if look := _LOOKS.get(key.partition("_")[0]):
            empty = (line.sheet.cells[line.place(n)].value is None for n in line.positions)
            caption = {
                "series_name": True,
                "position": "center",
                "font": {"size": 10 if count < 4 else 7, "bold": True, "color": look[1]},
                "custom": [{"delete": True} if blank else None for blank in empty],
            }
            paint = {"fill": {"color": look[0]}, "border": {"color": _WHITE, "width": 1.5}, "data_labels": caption}
        ranges = {"categories": f"={titles.area()}", "values": f"={line.area()}"}
        chart.add_series({"name": name, **ranges, **paint, "gap": 60 if count == 1 else 12})
    chart.set_title({"none": True})
    chart.set_legend({"none": True})
    font = {"size": 10, "bold": True, "color": INK}
    chart.set_x_axis({"num_font": font, "num_format": "@", "line": {"none": True}, "major_tick_mark": "none"})
    chart.set_y_axis({"visible": False, "major_gridlines": {"visible": False}, "min": 0, "max": 1.001})
    return chart
