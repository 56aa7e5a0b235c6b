"""What goes out: the outbox, its queue of deliveries, and alerts."""
