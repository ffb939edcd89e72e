"""The manual's commands run, and print what it says that they print.

In a `console` block, a line that starts with `$ ` is run. The lines under it must appear in its
output, in order; `...` stands for anything. It must exit with 0, or with N if it ends in
`# exits with N`. Blocks marked `sh` install the package, and are run by `.ci/run`.

Starting Python takes longer than most examples do, so a plain `cyclecalc` line runs in this
process. The first example of each subcommand goes through a shell, as does any other line.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stderr

import pytest
from support import ENVIRONMENT, ROOT
from variables_page import variables_page

from cyclecalc.cli.main import COMMANDS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def examples(page):
    """Each command, with any text that it reads up to END; and the text under it."""
    pattern = re.compile(r"^\$ (.*<<'END'\n(?:.*\n)*?END|(?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)
    return [example for block in blocks(page, "console") for example in pattern.findall(block)]


def plain_arguments(command):
    """None unless it is one call of cyclecalc, of which a shell would only split the words."""
    line = command.replace("\\\n", "").partition("  # ")[0]
    is_plain = re.fullmatch(r"cyclecalc (?:[\w ./:,=+%-]|'[^']*')+", line)
    return shlex.split(line)[1:] if is_plain else None


def first_of_each_subcommand():
    """Those that read a scan are left out, since `test_scans.py` does so from a cold start."""
    names, first = {name for own in COMMANDS.values() for name in own}, {}
    for page in PAGES:
        for command, _ in examples(page):
            arguments = plain_arguments(command)
            if arguments and not re.search(r"(?<!-o) \S+\.pdf", command):
                first.setdefault(arguments[0] if arguments[0] in names else "run", command)
    return set(first.values())


FROM_A_COLD_START = first_of_each_subcommand()


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name
    )


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ("inputs", "golden_outputs", "tests"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.skipif(os.name != "posix", reason="the commands are for a POSIX shell")
@pages_with("console")
def test_commands(page, checkout, cli):
    tools = checkout / ".bin"
    tools.mkdir()
    for name, arguments in {"cyclecalc": "-m cyclecalc", "python": ""}.items():
        (tools / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" {arguments} "$@"\n')
        (tools / name).chmod(0o755)
    environment = {**ENVIRONMENT, "PATH": f"{tools}:{os.environ['PATH']}"}

    def run(command):
        if command not in FROM_A_COLD_START and (arguments := plain_arguments(command)):
            with redirect_stderr(sys.stdout):
                return cli(*arguments)[:2]
        ran = subprocess.run(
            ["bash", "-c", command], env=environment, encoding="utf-8", timeout=300,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        )  # fmt: skip
        return ran.returncode, ran.stdout

    for command, shown in examples(page):
        code, output = run(command)
        expected = re.search(r"# exits with (\d)$", command)
        assert code == (int(expected[1]) if expected else 0), (command, output)
        position = 0
        for piece in re.split(r"\n|\.\.\.", shown):
            position = output.find(piece.strip(), position)
            assert position >= 0, (command, piece, output)


@pages_with("python")
def test_python_examples(page, checkout):
    example = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "python")), {}, page.name, None, 0
    )
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert outcome.attempted
    assert not outcome.failed


def anchors(page):
    """As GitHub makes them of headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_picture_is_shown():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    shown = set(re.findall(r"!\[[^]]+\]\((?:docs/)?([^)]+)\)", text))
    assert shown == {path.name for path in (ROOT / "docs").glob("*.png")}


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / (name or page.name)
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), (name, anchor)
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text(encoding="utf-8")


def test_the_page_of_variables_is_current():
    """To bring it up to date, run `python tests/variables_page.py`."""
    assert (ROOT / "docs" / "variables.md").read_text() == variables_page()
