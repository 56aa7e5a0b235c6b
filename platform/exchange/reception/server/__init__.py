"""The web server's worker, which reads requests whole and answers them in order of receipt.

Gunicorn's own workers read a request in the thread that answers it. A few slow clients then hold
every thread, and nobody knows which bids are still waiting when an auction is due to close.
"""
