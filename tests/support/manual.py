"""The manual's pages, and the examples in them."""

import re
import sys

from support.binaries import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]


def examples(page, python=sys.executable):
    """(interpreter, code) for each Python block, and each shell command that uses jobcast."""
    for language, block in re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.M | re.S):
        if language == "python":
            yield [python, "-c"], block
            continue
        for command in re.split(r"(?<![\\|])\n", block):
            if re.match(r"(jobcast|for w) ", command) and "--slurm" not in command:
                yield ["bash", "-o", "pipefail", "-c"], command
