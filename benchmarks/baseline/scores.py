"""Prints the manual's tables of scores: `scores.py [NAME...]`, for the scenes in benchmarks/scenes.

Each take is simulated once, in about two minutes, and kept in artifacts/scenes. MSHOA may name the tool, which is otherwise built.
"""
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy.signal as sg
import soundfile
from numpy.typing import NDArray

import rooms
from rigs import ROOT
from score import MUSICAL, purity, score

SCENES, TAKES = ROOT / "benchmarks/scenes", ROOT / "artifacts/scenes"
FOUND_METRES = 0.2
HIGH = (2000, 4000, 8000, 12000)
LEVEL_OCTAVES = (125, *MUSICAL)


def built_tool() -> str:
    subprocess.run(["dotnet", "build", ROOT / "src/MsHoa.Cli", "-c", "Release"], check=True, stdout=subprocess.DEVNULL)
    return str(ROOT / "src/MsHoa.Cli/bin/Release/net10.0/MsHoa.Cli")


def mshoa(*arguments: str | Path) -> None:
    run = subprocess.run([os.environ["MSHOA"], *arguments, "--force", "--quiet"], capture_output=True, text=True)
    if run.returncode != 0:
        sys.exit(run.stderr)


def read(path: Path) -> NDArray:
    return soundfile.read(path, dtype="float32")[0]


def distance(found: dict, true: dict, seconds: float) -> float:
    """The mean metres between a source that was found and a true one, through the take."""
    times = np.linspace(0, seconds, 50)
    path = found.get("path", [dict(time=0, position=found["position"])])
    ours = [np.interp(times, [point["time"] for point in path], [point["position"][axis] for point in path]) for axis in range(3)]
    walk = np.linspace(true["position"], true.get("walksTo", true["position"]), len(times))
    return float(np.linalg.norm(np.transpose(ours) - walk, axis=1).mean())


def level_errors(heard: NDArray, truth: NDArray) -> NDArray:
    """The decibels by which the four first-order channels together are too loud, in each octave."""
    hertz, powers = sg.welch(np.stack([heard[:, :4], truth[:, :4]]), rooms.RATE, nperseg=4096, axis=1)
    levels = np.array([powers[:, abs(np.log2(np.maximum(hertz, 1) / centre)) < 0.5].sum((1, 2)) for centre in LEVEL_OCTAVES])
    return 10 * np.log10(levels[:, 0] / levels[:, 1])


def listeners(scene: dict, folder: Path, *inputs: str | Path) -> list[tuple[NDArray, NDArray]]:
    """What each listener hears from some inputs of `encode`, with the truth."""
    pairs = []
    for number, at in enumerate(scene["listeners"], 1):
        mshoa("encode", *inputs, "--order", "3", "--at", ",".join(map(str, at)), "-o", folder / "heard.wav")
        pairs.append((read(folder / "heard.wav"), read(folder / f"truth-{number}.wav")))
    return pairs


def ensemble(scene: dict, folder: Path) -> list[str]:
    mshoa("capture", "--rig", folder / "rig.json", folder / "take.wav", "-o", folder / "scene")
    found = json.loads((folder / "scene/scene.json").read_text())["sources"]
    metres = np.array([[distance(ours, true, scene["seconds"]) for ours in found] for true in scene["sources"]])
    purities = [purity(read(folder / "scene" / found[index]["file"]), read(folder / f"dry-{number}.wav"), rooms.RATE)
                for number, index in enumerate(metres.argmin(1), 1)]
    pairs = listeners(scene, folder, folder / "scene")
    directions = [np.mean(score(*pair, rooms.RATE, MUSICAL)["direction"]) for pair in pairs]
    levels = np.array([level_errors(*pair) for pair in pairs])
    hits = int((metres.min(1) < FOUND_METRES).sum())
    return [f"{hits} of {len(metres)}", f"{len(found) - hits}", f"{100 * metres.min(1).max():.0f} cm", f"{np.mean(purities):.1f} dB",
            ", ".join(f"{degrees:.0f}°" for degrees in directions), f"{levels.min():+.1f} to {levels.max():+.1f} dB"]


def voices(scene: dict, folder: Path) -> list[str]:
    def row(method: str) -> str:
        pairs = listeners(scene, folder, "--rig", folder / "rig.json", folder / "take.wav", "--method", method)
        rows = [score(*pair, rooms.RATE, HIGH) for pair in pairs]
        return "; ".join(f"{np.mean(own['image']):.1f} dB, {np.mean(own['direction']):.1f}°" for own in rows)

    return [row("linear"), row("sources")]


def main(names: list[str]) -> None:
    os.environ["MSHOA"] = os.environ.get("MSHOA") or built_tool()
    scenes = {name: json.loads((SCENES / f"{name}.json").read_text()) for name in names or sorted(path.stem for path in SCENES.iterdir())}
    tables = [(True, ensemble, ["Found", "Others", "Worst place", "Purity", "Direction", "Level"]),
              (False, voices, ["`linear`", "`sources`"])]
    for is_played, measure, headings in tables:
        print(f"\n| Scene | {' | '.join(headings)} |\n|{' --- |' * (len(headings) + 1)}")
        for name, scene in scenes.items():
            if ("plays" in scene["sources"][0]) == is_played:
                if not (TAKES / name / f"direct-{len(scene['listeners'])}.wav").exists():
                    rooms.write(scene, TAKES / name)
                print(f"| {name} | {' | '.join(measure(scene, TAKES / name))} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
