"""Times `tritboy bench` beside gambaterm (Gambatte's core). `scripts/bench` sets it up and runs it.

The runs of each ROM are interleaved, and the best CPU time of each kind counts. Tritboy's time is
its whole process. gambaterm's is its frame loop alone, and its sound is left at 2 MiHz.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

import numpy
from gambaterm.libgambatte import GB

ROOT = Path(__file__).resolve().parent.parent

# In every 120 frames: a button's name, its bit for gambaterm, its first frame and its length.
PERIOD = 120
PRESSES = [("start", 8, 60, 6), ("a", 1, 90, 6)]

SAMPLES_PER_FRAME = 35112
# Gambatte may overrun the samples that it is asked for by this many.
SAMPLE_OVERRUN = 2064
NO_BOOT_ROM_NO_SAVES = 48
COLOR = 1


def button_script(frames: int) -> str:
    return "".join(
        f"{start + first} {name} {length}\n"
        for start in range(0, frames, PERIOD)
        for name, _, first, length in PRESSES
    )


def time_gambaterm(rom: Path, frames: int) -> float:
    is_color = rom.read_bytes()[0x143] & 0x80
    machine = GB()
    if machine.load(str(rom), NO_BOOT_ROM_NO_SAVES | (COLOR if is_color else 0)):
        sys.exit(f"gambaterm cannot load {rom}")
    video = numpy.zeros((144, 160), numpy.uint32)
    audio = numpy.zeros((SAMPLES_PER_FRAME + SAMPLE_OVERRUN, 2), numpy.int16)
    held = [
        sum(bit for _, bit, first, length in PRESSES if first <= frame < first + length)
        for frame in range(PERIOD)
    ]
    samples = 0
    start = time.process_time()
    while samples < frames * SAMPLES_PER_FRAME:
        machine.set_input(held[samples // SAMPLES_PER_FRAME % PERIOD])
        samples += machine.run_for(video, 160, audio, SAMPLES_PER_FRAME)[1]
    return time.process_time() - start


def time_command(command: list[str]) -> float:
    def children() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = children()
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode:
        sys.exit(run.stderr)
    return children() - before


def usual_roms() -> list[Path]:
    data = os.environ.get("TRITBOY_TEST_DATA")
    games = sorted(Path(data, "games").glob("*.gb*")) if data else []
    return games + sorted(ROOT.glob("roms/stress/*.yag"))


def measure(tritboy: str, source: Path, frames: int, runs: int, scratch: Path) -> list[float]:
    """Thousands of frames per CPU second: gambaterm, Tritboy, and Tritboy with no output."""
    rom = scratch / f"{source.stem}.gb"
    if source.suffix == ".yag":
        subprocess.run([tritboy, "build", source, "-o", rom], check=True)
    else:
        shutil.copyfile(source, rom)
    script = scratch / "buttons.txt"
    script.write_text(button_script(frames))
    bench = [tritboy, "bench", str(rom), "--frames", str(frames), "--input", str(script)]
    times = [
        (
            time_gambaterm(rom, frames),
            time_command(bench),
            time_command([*bench, "--no-video", "--no-audio"]),
        )
        for _ in range(runs)
    ]
    return [frames / min(kind) / 1000 for kind in zip(*times)]


def print_row(name: str, speeds: list[float]) -> None:
    peer, full, bare = speeds
    cells = f"{peer:9.1f} | {full:7.1f} | {full / peer:5.2f} | {bare:9.1f} | {bare / peer:5.2f}"
    print(f"| {name:24} | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("roms", nargs="*", type=Path, help="ROMs or Yagbas sources to time instead")
    parser.add_argument("--tritboy", default=str(ROOT / "target/release/tritboy"))
    parser.add_argument("--frames", type=int, default=6000)
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    roms: list[Path] = args.roms or usual_roms()
    if not roms:
        sys.exit("there are no ROMs to time")

    print(f"Thousands of frames per CPU second: {args.frames} frames, best of {args.runs} runs.\n")
    print(f"| {'ROM':24} | gambaterm | Tritboy | Ratio | No output | Ratio |")
    print(f"|{'-' * 26}|----------:|--------:|------:|----------:|------:|")
    results: dict[Path, list[float]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        for rom in roms:
            results[rom] = measure(args.tritboy, rom, args.frames, args.runs, Path(scratch))
            print_row(rom.stem, results[rom])

    games = [speeds for rom, speeds in results.items() if rom.suffix != ".yag"]
    groups = {"Geometric mean, games": games} if 0 < len(games) < len(results) else {}
    groups["Geometric mean"] = list(results.values())
    for name, group in groups.items():
        print_row(name, [geometric_mean(kind) for kind in zip(*group)])
    ratio, slowest = min((full / peer, rom.stem) for rom, (peer, full, _) in results.items())
    print(f"\nThe lowest ratio with picture and sound is {ratio:.2f}, on {slowest}.")


if __name__ == "__main__":
    main()
