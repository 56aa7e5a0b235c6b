"""Where in a file the table is, and whether all of it can be seen."""
