"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import explorer

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(python|console)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def script_of(page):
    """The page's examples in order: Python as it stands, and each command as a call of the program's `main`."""
    lines = []
    for kind, text in blocks(page):
        if kind == "python":
            lines.append(text)
        for command in re.findall(r"^\$ tanner-explorer (.*)", text.replace("\\\n", " "), re.M) * (kind == "console"):
            lines.append(f"assert __import__('explorer.cli').cli.main({shlex.split(command, comments=True)!r}) == 0")
    return "\n".join(lines)


@pytest.mark.parametrize("page", [page for page in PAGES if script_of(page)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path):
    done = subprocess.run([sys.executable, "-c", script_of(page)], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr[-2000:]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    prose = re.sub(r"^(`{3,}).*?^\1|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page_and_the_api_page_every_public_name():
    readme, api = (path.read_text(encoding="utf-8") for path in (PAGES[0], ROOT / "docs" / "python.md"))
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    assert [name for name in explorer.__all__ if f"`{name}" not in api or not getattr(explorer, name)] == []
