"""Numbers, dates, zones and codes as people write them, in a form or in a file. No Django."""
