"""Work that falls due at a time, and how a worker is woken for it."""
