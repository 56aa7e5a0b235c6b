"""Who and what the platform knows: participants, people, points and holdings."""
