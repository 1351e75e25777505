"""A draft's charts, as XlsxWriter's."""

import itertools
from typing import Any

from workbooks.layout.draft import Chart, Draft
from workbooks.layout.stacks import stacks
from workbooks.layout.styles import GREY, INK, RULE, SERIES


def drawn(book: Any, draft: Draft, spec: Chart) -> Any:
    kinds = {"tower": _tower, "stacks": stacks, "log": _scatter, "stems": _scatter, "curve": _curve}
    chart = kinds.get(spec.kind, _plot)(book, draft, spec)
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": spec.size[0], "height": spec.size[1]})
    return chart


def _plot(book: Any, draft: Draft, spec: Chart) -> Any:
    kind, _, subtype = spec.kind.partition(" ")
    chart = book.add_chart({"type": kind, **({"subtype": subtype} if subtype else {})})
    for colour, (name, key) in zip(itertools.cycle(SERIES), spec.series.items(), strict=False):
        paint = {"fill": {"color": colour}, "gap": 60} if kind == "column" else {"line": {"color": colour, "width": 2}}
        ranges = {
            "categories": f"={draft.lines[spec.categories].area()}",
            "values": f"={draft.lines[key].area()}",
        }
        chart.add_series({"name": name, **ranges, **paint})
    _label(chart, spec, {}, {})
    return chart


def _label(chart: Any, spec: Chart, x_scale: dict[str, Any], y_scale: dict[str, Any]) -> None:
    font, grid = {"size": 10, "color": GREY}, {"visible": True, "line": {"color": RULE}}
    chart.set_title({"name": spec.title, "name_font": {"size": 11, "color": INK}})
    chart.set_legend({"position": "bottom", "font": font} if len(spec.series) > 1 else {"none": True})
    axis = {"num_font": font, "name_font": {**font, "bold": False}, "line": {"color": RULE}}
    chart.set_x_axis({**axis, "name": spec.x_title, "num_format": spec.x_format, "label_position": "low", **x_scale})
    chart.set_y_axis({**axis, "num_format": spec.number_format, "major_gridlines": grid, **y_scale})


def _scatter(book: Any, draft: Draft, spec: Chart) -> Any:
    """Points, and a line to compare them with. "log" has log axes, and "stems" stands each point on a bar.

    Its axes fit the figures, so a table with room to spare can repeat its last row.
    """
    chart = book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    points, line = _dots(SERIES[0], 5), _joined(SERIES[3])
    log = {"log_base": 10, "minor_gridlines": {"visible": True, "line": {"color": RULE, "width": 0.25}}}
    scales: tuple[dict[str, Any], dict[str, Any]] = log | {"min": 1}, log
    if spec.kind == "stems":
        stem = {"type": "percentage", "value": 100, "direction": "minus", "end_style": 0}
        points["y_error_bars"] = stem | {"line": {"color": SERIES[0], "width": 2.5}}
        scales = {"major_unit": 1}, {"min": 0}
    for (name, key), paint in zip(spec.series.items(), (points, line), strict=True):
        ranges = {"categories": f"={draft.lines[spec.categories].area()}", "values": f"={draft.lines[key].area()}"}
        chart.add_series({"name": name, **ranges, **paint})
    caption = draft.lines[spec.x_title].area(1, 1)
    _label(chart, spec, scales[0] | {"name": f"={caption}"}, scales[1])
    chart.set_legend({"none": True})
    return chart


def _curve(book: Any, draft: Draft, spec: Chart) -> Any:
    """A line, and points on it. Each has its own x: the categories are two keys, with a space between."""
    chart = book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    paints = _joined(SERIES[0]), _dots(SERIES[3], 7)
    for x, (name, key), paint in zip(spec.categories.split(), spec.series.items(), paints, strict=True):
        ranges = {"categories": f"={draft.lines[x].area()}", "values": f"={draft.lines[key].area()}"}
        chart.add_series({"name": name, **ranges, **paint})
    level = {"size": 10, "color": GREY, "rotation": 360}  # which XlsxWriter takes for "never turned"
    _label(chart, spec, {"line": {"color": GREY}, "num_font": level}, {})
    return chart


def _dots(colour: str, size: int) -> dict[str, Any]:
    dot = {"type": "circle", "size": size, "fill": {"color": colour}, "border": {"none": True}}
    return {"marker": dot, "line": {"none": True}}


def _joined(colour: str) -> dict[str, Any]:
    return {"marker": {"type": "none"}, "line": {"color": colour, "width": 2}}


def _tower(book: Any, draft: Draft, spec: Chart) -> Any:
    """One column of blocks. Its series are each block's "gap" beneath and "height", and its categories label them."""
    chart = book.add_chart({"type": "column", "subtype": "percent_stacked"})
    labels, gaps, heights = (draft.lines[key] for key in (spec.categories, spec.series["gap"], spec.series["height"]))
    caption = {"series_name": True, "position": "center", "font": {"size": 10, "bold": True, "color": "#FFFFFF"}}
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
