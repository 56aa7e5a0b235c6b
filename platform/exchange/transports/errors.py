from datetime import timedelta

from edigas.values import xml_safe


class TransportError(Exception):
    def __init__(
        self, message: str, *, is_permanent: bool = False, retry_after: timedelta | None = None
    ) -> None:
        # The receiver's own words may be in it.
        super().__init__(xml_safe(message)[:500])
        self.is_permanent = is_permanent
        self.retry_after = retry_after
