"""Where things live on disk."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def data_dir() -> Path:
    chosen = os.environ.get("PLATFORM_DATA_DIR") or "~/.local/share/capacity-platform"
    return Path(chosen).expanduser().resolve()


def assets_dir() -> Path:
    """The checkout if there is one, as an editable install's copy of it is frozen."""
    checkout = _PACKAGE.parent.parent
    return (
        checkout
        if (checkout / "manage.py").exists()
        else _PACKAGE.with_name("capacity_platform_assets")
    )


def generated_secret_key(folder: Path) -> str:
    path = folder / "secret-key"
    if not path.exists():
        # Linked into place whole, so processes that start together end up with one key.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            path.hardlink_to(draft.name)
    return path.read_text().strip()
