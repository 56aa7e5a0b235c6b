"""What the whole market is told of outages. It knows totals only, and nobody's holdings."""
