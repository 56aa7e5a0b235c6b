"""Documents that come in: who may send them, their handlers, and the ACKNOW for each."""
