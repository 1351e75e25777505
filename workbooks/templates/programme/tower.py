"""The tower's picture: the layers as blocks, in the order of their attachments, and any stop losses above them."""

from workbooks.layout.draft import GENERAL, MONEY, PERCENT, Sheet


def chart(page: Sheet, place: tuple[int, int], size: tuple[int, int]) -> None:
    page.chart(
        "tower", "The tower", "block_label", {"gap": "block_gap", "height": "block_height"}, place, size, GENERAL
    )


def lines(page: Sheet, count: int) -> None:
    """From the keys number, used, attachment, retained, stop_loss, size and cover. An unlimited layer's size is 0."""
    page.heading("The tower")
    page.figure("A caption's part of the picture", "caption_part", "=0.075", PERCENT)
    thinnest = "=caption_part/MAX(1-caption_part*SUM({used:}),caption_part)"  # each that is thickened adds to the whole
    page.figure("Thinnest block", "thinnest_block", thinnest, PERCENT)
    table = page.down(count)
    table.line("base", "Starts at", "=IF({stop_loss}=1,MAX({excess_top:})+{retained},N({attachment}))", MONEY)
    table.line("top", "Ends at", "={base}+{size}", MONEY)
    table.line("order", "Order", '=IF({used}=1,{base}+{number}*1E-9*(1+{base}),"")', MONEY)
    table.line("block", "Layer", "=IF({number}>SUM({used:}),0,MATCH(SMALL({order:},{number}),{order:},0))", GENERAL)

    def of_block(key: str, label: str, formula: str, form: str, spare: str = "0") -> None:
        table.line(key, label, f"=IF({{block}}=0,{spare},{formula})", form, "fitted")

    of_block("block_base", "Starts at", "INDEX({base:},{block})", MONEY)
    of_block("block_top", "Ends at", "INDEX({top:},{block})", MONEY)
    whole = "MAX({top:},1E-9)"
    of_block("block_gap", "Gap beneath", f"MAX({{block_base}}-MAX({{block_top..}},0),0)/{whole}", PERCENT)
    part = f"MAX(({{block_top}}-{{block_base}})/{whole},thinnest_block)"
    of_block("block_height", "Height", f"IF({{block_top}}={{block_base}},1/2,{part})", PERCENT)
    of_block("block_label", "Label", "INDEX({cover:},{block})", GENERAL, '" "')
    table.line("excess_top", "Ends at, unless a stop loss", "=IF({stop_loss}=1,0,N({attachment})+{size})", MONEY)
