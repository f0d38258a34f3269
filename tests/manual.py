"""The pages of the manual, and the examples in them."""

import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("*/README.md")]


def examples(page, language, section=""):
    text = (ROOT / page).read_text()
    return re.findall(rf"```{language}\n(.*?)```", text[text.index(section) :], re.S)


def shell(*scripts):
    return subprocess.check_output(["bash", "-ec", "\n".join(scripts)], text=True)
