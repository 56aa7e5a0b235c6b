"""Carrying what the outbox has stored to its receivers, and taking in what they reply."""
