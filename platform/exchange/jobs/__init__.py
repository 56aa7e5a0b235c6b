"""Work that falls due at a time, and the threads and tasks that run it."""
