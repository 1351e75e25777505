"""Goal Seek and the fund's macros, which reach a workbook through one `Book` interface."""
