"""One reader and one writer for CSV and xlsx files."""
