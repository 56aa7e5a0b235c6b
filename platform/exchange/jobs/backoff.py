import random
from datetime import timedelta

LONGEST = timedelta(minutes=10)


def backoff(failures: int) -> timedelta:
    """Doubles from about two seconds. The jitter keeps retries from arriving all at once."""
    full = min(LONGEST, timedelta(seconds=2 ** min(failures, 20)))
    return full * random.randint(50, 100) / 100
