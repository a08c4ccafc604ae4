"""Times SBTCVM and SSTNPL beside SBTCVM-Gen2-9. `scripts/bench-sbtcvm` sets it up and runs it.

Every time is the CPU time of a whole process, and the best of some interleaved runs counts.
Upstream writes beside its sources, so it runs from a temporary copy.
"""

import argparse
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

PROGRAMS = sorted((Path(__file__).resolve().parent / "sstnpl").glob("*.stnp"))
LARGEST = [
    "demos/music_plrle/boot.stnp",
    "apps/showcase/pixmap/pixmap.stnp",
    "demos/tritmap_heavy/auto_crtsplash.stnp",
    "apps/ontrain/auto_main.stnp",
    "demos/colscroll/auto_main.stnp",
]
LONG_RUN = 500_000_000
# A rate that upstream cannot reach, so that it never sleeps.
UNTHROTTLED = "1000000000"

Command = list[str | Path]


def cpu_seconds(command: Command, folder: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, "SDL_AUDIODRIVER": "dummy"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        check=True,
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime - before.ru_utime + after.ru_stime - before.ru_stime


def best(commands: list[Command], folder: Path, runs: int) -> list[float]:
    rounds = [[cpu_seconds(command, folder) for command in commands] for _ in range(runs)]
    return [min(times) for times in zip(*rounds)]


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row("---", *["---:"] * (len(cells) - 1))


def cycles_and_cells(tritboy: Path, source: Path, options: list[str]) -> tuple[int, int]:
    with tempfile.TemporaryDirectory() as folder:
        rom, report = Path(folder, "a.trom"), Path(folder, "report.json")
        cpu_seconds([tritboy, "build", source, "-o", rom, *options], Path(folder))
        cpu_seconds([tritboy, rom, "--headless", "--report", report], Path(folder))
        return json.loads(report.read_text())["cycles"], rom.read_text().count("\n")


def optimiser(tritboy: Path) -> None:
    heading("Program", "Cycles", "With `-O`", "Saved", "Cells", "With `-O`")
    ratios = []
    for source in PROGRAMS:
        cycles, cells = cycles_and_cells(tritboy, source, [])
        fewer_cycles, fewer_cells = cycles_and_cells(tritboy, source, ["-O"])
        ratios.append(fewer_cycles / cycles)
        saved = f"{1 - ratios[-1]:.1%}"
        row(source.stem, f"{cycles:,}", f"{fewer_cycles:,}", saved, cells, fewer_cells)
    row("Geometric mean", "", "", f"{1 - geometric_mean(ratios):.1%}", "", "")


def machine(tritboy: Path, upstream: Path, runs: int) -> None:
    """Upstream runs each program once, less its start-up time. Tritboy runs it over and over."""

    def build(name: str, text: str) -> Path:
        source = upstream / "vmuser" / f"{name}.stnp"
        source.write_text(text)
        cpu_seconds([tritboy, "build", source], upstream)
        return source.with_suffix(".trom")

    def theirs(rom: Path) -> Command:
        return [sys.executable, "bare_sbtcvm.py", "-s", rom.stem, UNTHROTTLED]

    heading("Program", "Upstream, cycles/s", "Tritboy, cycles/s", "Ratio")
    nothing = build("nothing", "stop\n")
    ratios = []
    for source in PROGRAMS:
        text = source.read_text()
        endless = build("endless", "label again\n" + text.replace("\nstop\n", "\ngoto again\n"))
        ours: Command = [tritboy, endless, "--headless", "--cycles", str(LONG_RUN)]
        commands = [theirs(nothing), theirs(build("once", text)), ours]
        start_up, their_time, our_time = best(commands, upstream, runs)
        their_rate = cycles_and_cells(tritboy, source, [])[0] / (their_time - start_up)
        our_rate = LONG_RUN / our_time
        ratios.append(our_rate / their_rate)
        row(source.stem, f"{their_rate:,.0f}", f"{our_rate / 1e6:.0f} million", f"{ratios[-1]:.0f}")
    row("Geometric mean", "", "", f"{geometric_mean(ratios):.0f}")


def compiler(tritboy: Path, upstream: Path, runs: int) -> None:
    heading("Program", "Upstream, ms", "Tritboy, ms", "Ratio")
    ratios = []
    for source in LARGEST:
        commands: list[Command] = [
            [sys.executable, "stnpcom.py", source],
            [tritboy, "build", source, "-o", "ours.trom"],
        ]
        theirs, ours = best(commands, upstream, runs)
        if (upstream / source).with_suffix(".trom").read_text() != (upstream / "ours.trom").read_text():
            sys.exit(f"error: the two ROMs of {source} differ")
        ratios.append(theirs / ours)
        row(source, f"{theirs * 1000:.0f}", f"{ours * 1000:.1f}", f"{ratios[-1]:.0f}")
    row("Geometric mean", "", "", f"{geometric_mean(ratios):.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tritboy", type=Path, required=True, help="the command to time")
    parser.add_argument(
        "--upstream",
        type=Path,
        default=os.environ.get("TRITBOY_SBTCVM") or None,
        help="a copy of SBTCVM-Gen2-9 (default: $TRITBOY_SBTCVM)",
    )
    parser.add_argument("--runs", type=int, default=3, help="runs of each command")
    args = parser.parse_args()
    tritboy = args.tritboy.resolve()

    optimiser(tritboy)
    if args.upstream is None:
        print("\nSet TRITBOY_SBTCVM to compare speeds with upstream.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as folder:
        upstream = Path(folder, "upstream")
        shutil.copytree(args.upstream, upstream, ignore=shutil.ignore_patterns(".git"))
        compiler(tritboy, upstream, args.runs)
        machine(tritboy, upstream, args.runs)


if __name__ == "__main__":
    main()
