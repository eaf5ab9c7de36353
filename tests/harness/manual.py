"""The examples in the README and the docs."""

import re

from bellpull_dev import ROOT


def examples(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    found = re.findall(rf"(?ms)^```{language}\n(.*?)^```$", text)
    assert found, f"{page} has no {language}"
    return found
