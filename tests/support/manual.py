"""The examples in the manual."""

import re

from tests.support import needs


def blocks(language):
    manual = (needs.ROOT / "docs" / "connecting.md").read_text()
    return re.findall(rf"```{language}\n(.*?)```", manual, re.DOTALL)
