"""Reads the example rigs that the baseline is timed on. They hold unturned em32 and Fibonacci arrays only."""
import json
from pathlib import Path

import numpy as np

from mshoa_numpy import Sphere, fibonacci

ROOT = Path(__file__).resolve().parents[2]


def sphere(entry: dict) -> Sphere:
    centre = np.array(entry["position"], float)
    if entry["array"].startswith("fibonacci:"):
        return centre, entry["radius"], fibonacci(int(entry["array"].split(":")[1]))
    table = np.loadtxt(ROOT / "tests/MsHoa.Tests/Data" / f"{entry['array']}.csv", delimiter=",", skiprows=1)
    azimuth, elevation = np.radians(table[:, 1]), np.radians(table[:, 2])
    level = np.cos(elevation)
    return centre, table[0, 3], np.column_stack([level * np.cos(azimuth), level * np.sin(azimuth), np.sin(elevation)])


def load(name: str) -> list[Sphere]:
    return [sphere(entry) for entry in json.loads((ROOT / "docs/examples" / name).read_text())["spheres"]]
