"""`advisor vehicles`: the shipped profiles, and how far each part of one can be trusted."""

from collections.abc import Iterator
from typing import Annotated

import typer
from rich.table import Table
from rich.text import Text

from advisor.cli.options import JsonOption, print_json, stdout
from advisor.formats.profiles import load_vehicle, profile_path, shipped_names
from advisor.formats.text import read_text
from advisor.model.errors import InputError
from advisor.model.profile_evidence import Description, describe

LEGEND = (
    "recorded: from real replies or logs of this model. sourced: from a document or another "
    "project. estimated: inferred, or taken from a sibling. No profile has been tried in a car."
)
_NO_CHOICE = (
    "No mode is advised, as the profile has none to choose. Trips, the report and plug advice work."
)


def command(
    name: Annotated[
        str | None,
        typer.Argument(
            autocompletion=shipped_names, help="Show this profile, or TOML file, in full."
        ),
    ] = None,
    toml: Annotated[bool, typer.Option("--toml", help="Print its file, to start from.")] = False,
    as_json: JsonOption = False,
) -> None:
    """List the cars, with the evidence for each signal and figure."""
    if toml:
        if name is None or as_json:
            raise InputError("--toml takes one name and no --json: `advisor vehicles NAME --toml`")
        print(read_text(profile_path(name)), end="")
        return
    reports = [describe(each, load_vehicle(each)) for each in ([name] if name else shipped_names())]
    if as_json:
        print_json({"vehicles": reports})
        return
    if name:
        _show(reports[0])
    else:
        _table(("Profile", "Years", "Modes", "Charge", "Window"), map(_line, reports))
        stdout.print(
            "A name may end in any of its years. Charge is the evidence for the charge signal, and "
            "Window for which readings mean empty and full. `advisor vehicles NAME` shows all."
        )
    stdout.print(LEGEND)


def _line(report: Description) -> tuple[str, ...]:
    labels = [mode["label"] for mode in report["modes"]]
    modes = ", ".join(labels) if len(labels) > 1 else "none to choose"
    charge = next((signal for signal in report["signals"] if signal["usable"]), None)
    grades = (charge["grade"], charge["usable"]["grade"]) if charge else ("none", "none")
    years = "-".join(map(str, report["years"] or ()))
    return (
        report["name"],
        years,
        modes,
        grades[0],
        "learned" if "window" in report["learns"] else grades[1],
    )


def _signal_rows(report: Description) -> Iterator[tuple[str, ...]]:
    for signal in report["signals"]:
        request = f"{signal['header']} {signal['request']}"
        yield signal["quantity"], request, signal["grade"], signal["note"]
        if usable := signal["usable"]:
            window = f"{usable['points'][0][0]:g} to {usable['points'][-1][0]:g} %"
            yield "its usable window", window, usable["grade"], usable["note"]


def _show(report: Description) -> None:
    stdout.print(report["title"], style="bold")
    if len(report["modes"]) > 1:
        _table(("Mode", "Button", "To select it"), map(_mode_row, report["modes"]))
    else:
        stdout.print(_NO_CHOICE, end="\n\n")
    if note := report["modes_evidence"]["note"]:
        stdout.print(f"Modes, {report['modes_evidence']['grade']}: {note}.", end="\n\n")
    if report["learns"]:
        stdout.print(f"Learned over the first drives: {', '.join(report['learns'])}.", end="\n\n")
    if report["signals"]:
        _table(("Signal", "Request", "Evidence", "From"), _signal_rows(report))
    _table(("Figure", "Value", "Evidence", "From"), _figure_rows(report))


def _mode_row(mode: Description) -> tuple[str, ...]:
    stays = " (it stays on after a restart)" if mode["survives_restart"] else ""
    return mode["mode"], mode["label"], mode["select"] + stays


def _figure_rows(report: Description) -> Iterator[tuple[str, ...]]:
    above = None
    for figure in report["figures"]:
        note = "the same" if figure["note"] and figure["note"] == above else figure["note"]
        above = figure["note"]
        yield figure["key"], f"{figure['value']:g}", figure["grade"], note


def _table(headings: tuple[str, ...], rows: Iterator[tuple[str, ...]]) -> None:
    table = Table(*headings, box=None, pad_edge=False)
    table.columns[0].no_wrap = True
    for column in table.columns:
        column.overflow = "fold"
    for row in rows:
        table.add_row(*map(Text, row))
    stdout.print(table, "")
