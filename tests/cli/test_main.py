import os
import re
import signal
import subprocess
import sys
from importlib.metadata import version

import pytest

from advisor.cli.subcommands import COMMANDS

NAMES = [name for commands in COMMANDS.values() for name in commands]


@pytest.mark.parametrize("name", NAMES)
def test_every_command_has_help(cli, name):
    status, out, _ = cli(name, "--help")
    assert status == 0
    assert f"advisor {name}" in out


@pytest.mark.parametrize("command", [*NAMES, "trips forget", "trips import", "places name"])
def test_help_shows_no_python_types(cli, command):
    assert not re.findall(r"<\w[^>]*>|[<>]=|\{\w+\}", cli(*command.split(), "--help")[1])


def test_a_missing_extra_is_named(cli, monkeypatch, tmp_path):
    for module in [name for name in sys.modules if name.startswith("matplotlib")] + ["matplotlib"]:
        monkeypatch.setitem(sys.modules, module, None)
    status, _, err = cli("study", "--plot", tmp_path / "study.png")
    assert status == 2
    assert ".[plot]" in err


def test_names_do_not_crash_an_ascii_terminal(tmp_path):
    route = tmp_path / "Zürich.csv"
    route.write_text("distance_km,speed_kmh\n0,50\n10,50\n")
    arguments = ["plan", route, "--vehicle", "generic", "--soc", "50"]
    done = subprocess.run(
        [sys.executable, "-m", "advisor", *arguments],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
    )
    assert done.stdout.startswith(b"Z?rich"), done.stderr


def python(script):
    command = [sys.executable, "-c", script]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_version_is_the_distribution_s(cli):
    assert cli("--version") == (0, f"advisor {version('phev-advisor')}\n", "")


def test_help_is_grouped_and_loads_no_command():
    done = python(
        "import sys, atexit; from advisor.cli import main\n"
        "atexit.register(lambda: print('numpy' in sys.modules)); main(['--help'])"
    )
    assert all(word in done.stdout for word in [*COMMANDS, *NAMES])
    assert done.stdout.endswith("False\n")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("pl", "plan"),
        ("plan --round", "--round-trip"),
        ("trips sh", "show"),
        ("plan --vehicle chev", "chevrolet-volt-2016"),
    ],
)
def test_the_shell_completes(cli, monkeypatch, typed, offered):
    monkeypatch.setenv("_ADVISOR_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"advisor {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert offered in cli()[1].split()


CTRL_C = "signal.raise_signal(signal.SIGINT)"


@pytest.mark.parametrize(
    "module",
    [
        CTRL_C,
        f"def command(): {CTRL_C}",
        f"def command(): ctypes.CFUNCTYPE(None)(lambda: {CTRL_C})(); print('went on')",
        f"def command():\n try: {CTRL_C}\n except BaseException: raise ImportError",
    ],
    ids=["importing", "running", "in a callback from C", "turned into another error"],
)
def test_ctrl_c_stops_without_a_word(tmp_path, module):
    (tmp_path / "plan.py").write_text(f"import ctypes, signal\n{module}")
    done = python(
        "import signal, sys; from advisor import cli\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"cli.__path__.insert(0, {str(tmp_path)!r}); sys.argv[1:] = ['plan']; cli.main()"
    )
    assert (done.stdout, done.stderr) == ("", "")
    assert done.returncode in (130, -signal.SIGINT)


@pytest.mark.parametrize(("arguments", "status"), [(["route", "--help"], 0), (["route"], 2)])
def test_a_command_without_its_extra_says_what_to_install(arguments, status):
    done = python(
        f"import sys; sys.modules['scipy'] = None\nfrom advisor.cli import main; main({arguments})"
    )
    assert done.returncode == status
    assert "'.[maps]'" in done.stdout + done.stderr
