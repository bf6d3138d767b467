"""Run by spreadsheets.sh."""

import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import openpyxl

Goal = dict[str, Any]


def run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False, timeout=300)
    if done.returncode != 0:
        sys.exit(f"{command} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def sncv(*arguments: str | Path) -> str:
    return run(os.environ["SNCV"], *arguments)


def goals(model: str | Path, *options: str) -> list[Goal]:
    return json.loads(sncv("eval", model, "--format", "json", *options))["goals"]


def expect(what: str, found: object, wanted: float | str, within: float = 0.0) -> None:
    if isinstance(found, (int, float)) and not isinstance(wanted, str):
        agrees = math.isclose(found, wanted, rel_tol=1e-9, abs_tol=within)
    else:
        agrees = found == wanted
    if not agrees:
        sys.exit(f"{what} is {found!r}, not {wanted!r}")


def compare(name: str, sheet: Any, goal: Goal) -> None:
    totals = next(row for row in reversed(list(sheet.values)) if row[0] == "Total")
    found = dict(zip(["residual", "latent", "detected", "safe"], totals[14:18], strict=True))
    found |= {"spfm": sheet["B2"].value, "lfm": sheet["D2"].value, "pmhf": sheet["F2"].value}
    found["level"] = str(sheet["H2"].value).replace(" ", "_")
    for key, value in found.items():
        expect(f"{name}, sheet {sheet.title}: {key}", value, goal[key])


def set_watchdog(book: Any) -> None:
    (row,) = (row for row in book.worksheets[0].rows if row[9].value == "watchdog")
    row[10].value = 0.6


def edit_board(book: Any) -> None:
    for sheet in book.worksheets:
        for row in sheet.rows:
            if row[9].value == "monitor":
                row[10].value = 0.98
            if row[0].value == "upsets":
                row[1].value = 5000


def office(folder: Path, ending: str, names: Iterable[str]) -> None:
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    files = (folder / f"{name}.xlsx" for name in names)
    run("soffice", profile, "--headless", "--convert-to", ending, "--outdir", folder / "out", *files)


def mechanisms(folder: Path) -> None:
    model = "tests/spreadsheets/board.sncv"
    cases = {"board": [], "board-edited": ["--set", "watchdog=98%", "--set", "soft_errors=5000 FIT"]}
    for name, settings in cases.items():
        sncv("export", model, "-o", folder / f"{name}.xlsx")
        book = openpyxl.load_workbook(folder / f"{name}.xlsx")
        if settings:
            edit_board(book)
        book.save(folder / f"{name}.xlsx")
    office(folder, "xlsx", cases)
    for name, settings in cases.items():
        book = openpyxl.load_workbook(folder / f"out/{name}.xlsx", data_only=True)
        explained = json.loads(sncv("explain", model, "--format", "json", *settings))["goals"]
        for sheet, goal in zip(book.worksheets, explained, strict=True):
            compare(name, sheet, goal)
            rows = {row[0]: row for row in sheet.values}
            where = f"{name}, sheet {sheet.title}"
            for mechanism in goal["mechanisms"]:
                expect(f"{where}: the term of {mechanism['name']}", rows[mechanism["name"]][8], mechanism["dual_point"])
            for kind in ["permanent", "transient"] if goal.get("by_kind") else []:
                for key, found in zip(["total", "residual", "latent", "spfm", "lfm"], rows[kind][1:6], strict=True):
                    expect(f"{where}: {kind} {key}", found, goal[kind][key])
        print(f"{name}: LibreOffice gives our terms, kinds and levels for {len(explained)} goals")


def recalculation(folder: Path) -> None:
    mixed = "tests/spreadsheets/goals.sncv"
    # The last case edits a coverage in the sheet, and the same parameter in the model.
    cases = {"lpddr4": "examples/lpddr4.sncv", "lpddr5": "examples/lpddr5.sncv", "mixed": mixed, "edited": mixed}
    for name, model in cases.items():
        path = folder / f"{name}.xlsx"
        sncv("export", model, "-o", path)
        # openpyxl saves formulas without their results, so no number of ours is left to be read back.
        book = openpyxl.load_workbook(path)
        if name == "edited":
            set_watchdog(book)
        book.save(path)
        expect(f"{name}: the stored SPFM", str(openpyxl.load_workbook(path, data_only=True).worksheets[0]["B2"].value), "None")

    for ending in ["xlsx", "ods", "xls"]:
        office(folder, ending, cases)
    for name, model in cases.items():
        wanted = goals(model, *(["--set", "watchdog=60%"] if name == "edited" else []))
        book = openpyxl.load_workbook(folder / f"out/{name}.xlsx", data_only=True)
        for sheet, goal in zip(book.worksheets, wanted, strict=True):
            compare(name, sheet, goal)
        for ending in ["xlsx", "ods", "xls"]:
            back = folder / f"{name}-{ending}.sncv"
            sncv("import", folder / f"out/{name}.{ending}", "--sheet", "1", "-o", back)
            imported = goals(back)[0]
            for key in ["spfm", "lfm", "pmhf"]:
                expect(f"{name}.{ending}, imported again: {key}", imported[key], wanted[0][key])
        print(f"{name}: LibreOffice gives our numbers for {len(wanted)} goal(s), and its files import as the same")


def published(folder: Path, data: Path) -> None:
    always = ["--mpf", "always", "--lifetime", "100000 h", "--deny", "warnings"]
    cases: list[tuple[str, list[str], dict[str, str]]] = [
        ("ti_slyp685_n2", [], {"spfm": "0.909091", "lfm": "0.500000", "residual": "11.0000"}),
        ("ti_slyp685_n4", [], {"spfm": "0.988550", "lfm": "0.845560", "residual": "1.5000"}),
        ("liondriver_sg001", [], {"spfm": "0.9684", "lfm": "0.8894"}),
        ("cancestry_fmeda", [], {"spfm": "0.7602", "lfm": "0.9936", "residual": "36.45"}),
        ("cancestry_fmeda", always, {"spfm": "0.7602", "lfm": "0.9199", "pmhf": "36.5345"}),
    ]
    for name, options, figures in cases:
        model = folder / "published.sncv"
        sncv("import", data / f"{name}.csv", "-o", model, "--force", *options)
        sncv("check", model)
        (goal,) = goals(model)
        for key, printed in figures.items():
            expect(f"{name}: {key}", goal[key], float(printed), within=0.5 * 10.0 ** -len(printed.split(".")[1]))
        print(name, *options[:2], {key: goal[key] for key in figures})


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        recalculation(Path(folder))
        mechanisms(Path(folder))
        if data := os.environ.get("SNCV_DATA"):
            published(Path(folder), Path(data) / "fmeda")
        else:
            print("skipping the published sheets: there is no data folder")


if __name__ == "__main__":
    main()
