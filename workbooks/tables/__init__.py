"""One reader for ranges and files. Whatever in a table could change the answer is explained before it is priced.

`formats` makes a `Table` of every column. `reading` then takes it through each step, and each step writes what it
did in the table's `Account`.
"""
