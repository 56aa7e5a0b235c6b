"""The ways out. Each has `async send(delivery) -> str` and raises TransportError."""
