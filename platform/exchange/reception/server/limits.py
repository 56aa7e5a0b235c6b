"""How large a request's body may be."""

from django.conf import settings

from api.errors import is_api
from edigas.parsing import MAX_BYTES


def limit_for(path: str) -> int:
    """Outside the API, a file comes wrapped in a form or a MIME package."""
    return MAX_BYTES if is_api(path) else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
