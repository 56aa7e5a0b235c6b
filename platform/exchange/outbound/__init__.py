"""What goes out: the outbox, its queue of deliveries, and the courier that empties it."""
