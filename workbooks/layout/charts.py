"""A draft's charts, as XlsxWriter's."""

import itertools
from typing import Any

from workbooks.layout.draft import Chart, Draft
from workbooks.layout.stacks import stacks
from workbooks.layout.styles import GREY, INK, RULE, SERIES


def drawn(book: Any, draft: Draft, spec: Chart) -> Any:
    chart = {"tower": _tower, "stacks": stacks}.get(spec.kind, _plot)(book, draft, spec)
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": spec.size[0], "height": spec.size[1]})
    return chart


def _plot(book: Any, draft: Draft, spec: Chart) -> Any:
    kind, _, subtype = spec.kind.partition(" ")
    chart = book.add_chart({"type": kind, **({"subtype": subtype} if subtype else {})})
    font = {"size": 9, "color": GREY}
    for colour, (name, key) in zip(itertools.cycle(SERIES), spec.series.items(), strict=False):
        paint = {"fill": {"color": colour}, "gap": 60} if kind == "column" else {"line": {"color": colour, "width": 2}}
        ranges = {
            "categories": f"={draft.lines[spec.categories].area()}",
            "values": f"={draft.lines[key].area()}",
        }
        chart.add_series({"name": name, **ranges, **paint})
    chart.set_title({"name": spec.title, "name_font": {"size": 11, "color": INK}})
    chart.set_legend({"position": "bottom", "font": font} if len(spec.series) > 1 else {"none": True})
    axis = {"num_font": font, "name_font": {**font, "bold": False}, "line": {"color": RULE}}
    chart.set_x_axis({**axis, "name": spec.x_title, "num_format": spec.x_format, "label_position": "low"})
    chart.set_y_axis(
        {**axis, "num_format": spec.number_format, "major_gridlines": {"visible": True, "line": {"color": RULE}}}
    )
    return chart


def _tower(book: Any, draft: Draft, spec: Chart) -> Any:
    """One column of blocks. Its series are each block's "gap" beneath and "height", and its categories label them."""
    chart = book.add_chart({"type": "column", "subtype": "percent_stacked"})
    labels, gaps, heights = (draft.lines[key] for key in (spec.categories, spec.series["gap"], spec.series["height"]))
    caption = {"series_name": True, "position": "center", "font": {"size": 8, "bold": True, "color": "#FFFFFF"}}
    for n, colour in zip(labels.positions, itertools.cycle(SERIES[:2]), strict=False):
        chart.add_series({"name": "Retained", "values": f"={gaps.area(n, n)}", "fill": {"color": RULE}, "gap": 10})
        paint = {"fill": {"color": colour}, "border": {"color": "#FFFFFF"}, "data_labels": caption}
        chart.add_series({"name": f"={labels.area(n, n)}", "values": f"={heights.area(n, n)}", **paint})
    chart.set_title({"none": True})
    chart.set_legend({"none": True})
    chart.set_x_axis({"visible": False})
    chart.set_y_axis({"visible": False, "major_gridlines": {"visible": False}})
    chart.set_plotarea({"layout": {"x": 0.01, "y": 0.01, "width": 0.96, "height": 0.98}})
    return chart
