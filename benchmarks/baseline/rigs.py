"""Reads the rigs of the benchmarks. They hold em32, ZM-1 and Fibonacci arrays only, in clean files."""
import json
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.transform import Rotation

from mshoa_numpy import Sphere, fibonacci

ROOT = Path(__file__).resolve().parents[2]


def direction(azimuth: ArrayLike, elevation: ArrayLike) -> NDArray:
    around, up = np.radians(azimuth), np.radians(elevation)
    return np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], -1)


def sphere(entry: dict) -> Sphere:
    if "array" not in entry:
        return np.array(entry["position"], float), entry["radius"], np.empty((0, 3))
    if entry["array"].startswith("fibonacci:"):
        capsules, radius = fibonacci(int(entry["array"].split(":")[1])), entry["radius"]
    else:
        table = np.loadtxt(ROOT / "tests/MsHoa.Tests/Data" / f"{entry['array']}.csv", delimiter=",", skiprows=1)
        capsules, radius = direction(table[:, 1], table[:, 2]), entry.get("radius", table[0, 3])
    turn = Rotation.from_euler("ZYX", [entry.get(angle, 0) for angle in ("yaw", "pitch", "roll")], degrees=True)
    return np.array(entry["position"], float), radius, capsules @ turn.as_matrix().T


def spheres(rig: dict) -> list[Sphere]:
    return [sphere(entry) for entry in rig["spheres"]]


def load(name: str | Path) -> list[Sphere]:
    """An example by its name, or any rig file by its full path."""
    return spheres(json.loads((ROOT / "docs/examples" / name).read_text()))
