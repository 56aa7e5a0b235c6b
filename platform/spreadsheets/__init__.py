"""One reader and one writer for CSV and xlsx files.

`reading` goes through three steps: `sources` turns bytes into sheets of cells, `layout` finds the
table in them, and `meaning` turns its cells into values.
"""
