"""One module of frozen classes for each document."""
