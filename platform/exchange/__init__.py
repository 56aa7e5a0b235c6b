"""How documents come in, are kept and go out, and how due work gets done."""
