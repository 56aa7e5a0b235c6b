"""One module of frozen classes for each of the seven documents."""
