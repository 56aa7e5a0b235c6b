"""Files that change the book. Each is loaded whole or not at all, and is kept as a `Load`."""
