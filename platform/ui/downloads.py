"""A table as a file to download."""

import io
from collections.abc import Sequence

from django.http import FileResponse, HttpRequest

from spreadsheets.writing import Rows, as_csv, as_xlsx


def download(request: HttpRequest, name: str, headings: Sequence[str], rows: Rows) -> FileResponse:
    """The rows as CSV, or as xlsx if the request says `format=xlsx`."""
    extension, render = (
        ("xlsx", as_xlsx) if request.GET.get("format") == "xlsx" else ("csv", as_csv)
    )
    content = io.BytesIO(render([headings, *rows]))
    return FileResponse(content, as_attachment=True, filename=f"{name}.{extension}")
