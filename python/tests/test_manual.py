"""The manual's Python programs."""

import re
import runpy
import shutil

import matplotlib
import pytest
from support import ROOT

matplotlib.use("agg")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PROGRAMS = {
    f"{page.stem}-{index}": program
    for page in PAGES
    for index, program in enumerate(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_prints_what_its_comments_say(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "program.py").write_text(PROGRAMS[name])
    shutil.copy(ROOT / "examples" / "link.msh", tmp_path)
    runpy.run_path("program.py")
    promised = re.findall(r"print\(.*\)  # (.*)", PROGRAMS[name])
    assert promised and capsys.readouterr().out.splitlines() == promised
    for picture in re.findall(r'"(\w+\.png)"', PROGRAMS[name]):
        assert (tmp_path / picture).stat().st_size > 0
