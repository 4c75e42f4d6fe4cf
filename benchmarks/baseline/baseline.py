"""Times the NumPy baseline: `baseline.py JOB...` prints one JSON object, median of three runs a job.

linear6, cartesian9, irregular9: seconds from the geometry to one encoded field (4 kHz, sigma 1e-9).
broadband: seconds for the 513 bins of a 1024-tap, 48 kHz design on square4, dense, scaled up from 8 evenly spaced bins.
sparse-linear6, sparse-cartesian9: seconds for the source-aware estimates of five scenes, in one run.
"""
import json
import sys
import time
from collections.abc import Callable

import numpy as np
import scipy.linalg as la
from numpy.typing import NDArray
from scipy.linalg.blas import zherk

import rigs
import sparse
from mshoa_numpy import PAPER, Scene, Sphere, bessel, fibonacci, harmonics, translation


def seconds(work: Callable[[], object], runs: int = 3) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def first_field(spheres: list[Sphere], incident_order: int, forward_order: int) -> NDArray:
    forward = Scene(spheres, 2 * np.pi * 4000 / 343, forward_order).forward(incident_order)
    gram = zherk(1.0, forward.T)  # the transposed view needs no copy; this is the conjugate of T^H T
    gram[np.diag_indices_from(gram)] += 1e-9
    factor = la.cho_factor(gram, overwrite_a=True, check_finite=False)
    return la.cho_solve(factor, forward.T @ np.ones(len(forward)), check_finite=False).conj()


def design_bin(spheres: list[Sphere], frequency: float) -> NDArray:
    k = 2 * np.pi * frequency / 343
    scene = Scene(spheres, k, int(k * 0.042 + 9))
    sampling = la.block_diag(*[harmonics(scene.order, u) for _, _, u in spheres])
    response = la.solve(scene.system().T, sampling.T, check_finite=False).T * scene.gain
    move = lambda order, to, source: translation(bessel, scene.order, order, k, to - source)
    kernel = np.block([[move(scene.order, a, b) for b, _, _ in spheres] for a, _, _ in spheres])
    gram = response @ kernel @ response.conj().T + 2e-4 * np.eye(len(response))
    return la.solve(gram, response @ np.vstack([move(4, c, 0) for c, _, _ in spheres]))


def measure(job: str) -> float:
    if job == "broadband":
        spheres = rigs.load("square4.json")
        return 513 / 8 * seconds(lambda: [design_bin(spheres, f) for f in range(1500, 24000, 3000)], runs=1)
    if job.startswith("sparse-"):
        return sparse.five_scenes(job.removeprefix("sparse-"))
    if job == "irregular9":
        spheres = rigs.load("irregular9.json")
        return seconds(lambda: first_field(spheres, 45, 16))
    case: dict = PAPER[job]
    spheres = [(c, 0.08, fibonacci(252)) for c in case["centres"]]
    return seconds(lambda: first_field(spheres, case["incident_order"], case["forward_order"]))


if __name__ == "__main__":
    print(json.dumps({job: round(measure(job), 3) for job in sys.argv[1:]}))
