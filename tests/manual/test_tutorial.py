"""The tutorial, followed as a reader would follow it."""

import io
import os
import re
import shlex
import subprocess
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from tailwatch.flows.cli import app
from tailwatch.flows.console import run_command
from tests.desks import TrialDesk
from tests.mail_server import PASSWORD, MailServer
from tests.manual import DOCS, FENCE, blocks

NUMBER = r"(?<![\d-])-?\d+(?:,\d{3})*(?:\.\d+)?(?![\d-])"  # and no part of a date


def reads_as(shown, printed):
    """Simulated figures may differ a little between machines, and their columns' widths too."""
    lines = [re.sub("--+", "--", " ".join(each.split())) for each in (shown, printed)]
    words, numbers = ([each(NUMBER, line) for line in lines] for each in (re.split, re.findall))
    one, other = ([float(each.replace(",", "")) for each in found] for found in numbers)
    return words[0] == words[1] and one == pytest.approx(other, rel=0.02, abs=0.011)


def assert_shows(shown, printed):
    rest, may_skip = [line for line in printed.splitlines() if line.strip()], False
    for line in filter(str.strip, shown.splitlines()):
        if line.strip() != "...":
            while may_skip and rest and not reads_as(line, rest[0]):
                del rest[0]
            assert rest, f"{line}\nis not in\n{printed}"
            assert reads_as(line, rest.pop(0)), f"{line}\nis not next in\n{printed}"
        may_skip = line.strip() == "..."
    assert may_skip or not rest, printed


def carry_out(command, monkeypatch):
    """What the terminal would show."""
    name, *words = shlex.split(command)
    if name == "cd":
        monkeypatch.chdir(*words)
    elif name == "export":
        monkeypatch.setenv(words[0].partition("=")[0], PASSWORD)
    elif name != "tailwatch":
        return subprocess.run([name, *words], capture_output=True, text=True, check=True).stdout
    else:
        screen, is_saved = io.StringIO(), ">" in words
        with (
            Path(words[-1] if is_saved else os.devnull).open("w") as file,
            redirect_stdout(file if is_saved else screen),
            redirect_stderr(screen),
            pytest.raises(SystemExit) as end,
        ):
            run_command(lambda: app(words[:-2] if is_saved else words))
        assert end.value.code == 0, screen.getvalue()
        return screen.getvalue().replace(f"{Path.cwd()}/", "")
    return ""


def edit_settings(text, server):
    """A table that is there gains the rest of the lines. The mail server is the test's own."""
    path, start = Path("tailwatch.toml"), "".join(text.splitlines(keepends=True)[:2])
    if text.startswith("[email]"):
        server.authority.cert_pem.write_to_path("ca.pem")
        text = re.sub("host = .*\nport = .*", f'host = "127.0.0.1"\nport = {server.port}', text)
        text += 'ca_file = "ca.pem"\n'
    before = path.read_text()
    path.write_text(before.replace(start, text) if start in before else before + text)


def test_the_tutorial_and_then_the_python_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with MailServer().running() as server:
        for kind, text in FENCE.findall((DOCS / "tutorial.md").read_text()):
            match kind.split():
                case ["console"]:
                    for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                        command, _, shown = step.partition("\n")
                        assert_shows(shown, carry_out(command, monkeypatch))
                case ["csv", name]:
                    Path(name).write_text(text)
                case ["toml"]:
                    edit_settings(text, server)
                case _:
                    ((readers, mail),) = server.received
                    body = mail.get_body(["plain"]).get_content()
                    assert_shows(text, f"Subject: {mail['Subject']}\n{body}")
                    assert readers == ["cro@example.com"]
                    assert next(mail.iter_attachments()).get_content().startswith(b"%PDF")
        names = {}
        for code in blocks("python.md", "python")[:2]:
            exec(code, names)
    assert len(server.received) == 1
    assert Path("out/2022-12-28/main.pdf").resolve() in names["night"].reports
    assert 0.02 < names["risk"].loc[0.99, "var"] < 0.06
    stored = "SELECT var_amount FROM forecasts WHERE model = 'joint' AND confidence = 0.99"
    var = TrialDesk(Path()).value(f"{stored} ORDER BY as_of DESC")
    assert names["losses"].quantile(0.99) == pytest.approx(var, rel=0.01)

    demo = TrialDesk(tmp_path / "demo")
    page = (demo.folder / "out" / "2022-12-28" / "core.html").read_text()
    for words in ("for examples only", "are made up", "Bonds, options and forwards"):
        assert words in page
    for query in (*blocks("models.md", "sql"), *blocks("tests.md", "sql")):
        assert demo.rows(query), query
