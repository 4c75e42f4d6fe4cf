"""A plain form of the source-aware estimate in NumPy: the peer of SourceEstimator.

It works in the eigenbasis of W K W^H, scans plane waves for each new source, and refines all sources with SciPy's Levenberg-Marquardt.
"""
import time

import numpy as np
import scipy.linalg as la
from numpy.typing import NDArray
from scipy.optimize import least_squares, minimize_scalar

from mshoa_numpy import PAPER, Scene, bessel, degrees, fibonacci, hankel, harmonics, translation

K, ORDER, GRID = 2 * np.pi * 4000 / 343, 16, fibonacci(12000)


def unit(vectors: NDArray) -> NDArray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


class Model:
    """The rig's response W in the eigenbasis of W K W^H, where the diffuse field and the noise are both diagonal."""

    def __init__(self, name: str) -> None:
        self.centres = np.array(PAPER[name]["centres"], float)
        scene = Scene([(c, 0.08, fibonacci(252)) for c in self.centres], K, ORDER)
        sampling = la.block_diag(*[harmonics(ORDER, u) for _, _, u in scene.spheres])
        response = la.solve(scene.system().T, sampling.T, check_finite=False).T * scene.gain
        kernel = np.block([[translation(bessel, ORDER, ORDER, K, a - b) for b in self.centres] for a in self.centres])
        spectrum, vectors = la.eigh(response @ kernel @ response.conj().T)
        self.spectrum, self.response = np.maximum(spectrum, 0), vectors.conj().T @ response
        self.planes = (-1j) ** degrees(ORDER) * harmonics(ORDER, GRID).conj()

    def local(self, points: NDArray) -> NDArray:
        """Stacked coefficients of point sources that each give 1 at the origin."""
        n = np.arange(ORDER + 1)
        rows = [hankel(n, K * np.linalg.norm(points - c, axis=1)[:, None])[:, degrees(ORDER)] * harmonics(ORDER, points - c).conj()
                for c in self.centres]
        return np.hstack(rows).T * (4 * np.pi / hankel(0, K * np.linalg.norm(points, axis=1)))

    def likeliest(self, p: NDArray) -> tuple[float, float]:
        """The sigma that best explains p as a diffuse field and noise, and the negative log likelihood there."""
        def cost(exponent: float) -> float:
            return len(p) * np.log(np.mean(abs(p) ** 2 / (self.spectrum + 10**exponent))) + np.log(self.spectrum + 10**exponent).sum()

        best = minimize_scalar(cost, bounds=(-10, 6), method="bounded")
        return 10**best.x, best.fun

    def diffuse(self, p: NDArray) -> NDArray:
        return self.response.conj().T @ (p / (self.spectrum + self.likeliest(p)[0]))

    def strongest(self, rest: NDArray) -> NDArray:
        parts = np.split(self.diffuse(rest).conj(), len(self.centres))
        return GRID[abs(sum(self.planes @ z * np.exp(-1j * K * GRID @ c) for z, c in zip(parts, self.centres))).argmax()]

    def fit(self, p: NDArray, places: NDArray, sigma: float) -> tuple[NDArray, NDArray]:
        """Moves the sources to fit p, and gives what they leave. A place is a direction and one over the distance."""
        weight = (self.spectrum + sigma) ** -0.5

        def rest(x: NDArray) -> NDArray:
            x = x.reshape(-1, 4)
            steering = self.response @ self.local(unit(x[:, :3]) / np.clip(abs(x[:, 3:]), 1e-4, 1))
            return p - steering @ la.lstsq(weight[:, None] * steering, weight * p)[0]

        x = least_squares(lambda x: (weight * rest(x)).view(float), places.ravel(), method="lm", max_nfev=8 * (places.size + 1)).x
        return x.reshape(-1, 4), rest(x)

    def estimate(self, p: NDArray, most: int = 8) -> tuple[NDArray, NDArray]:
        """Adds a source for as long as that makes the recording much likelier. Gives their places and the remainder."""
        places, rest = np.zeros((0, 4)), p
        while len(places) < most:
            sigma, cost = self.likeliest(rest)
            new, left = self.fit(rest, np.append(self.strongest(rest), 0.1)[None], sigma)
            trial, left = self.fit(p, np.vstack([places, new]), self.likeliest(left)[0])
            if cost - self.likeliest(left)[1] < 3 * np.log(len(p)):
                break
            places, rest = trial, left
        return places, self.diffuse(rest)


def five_scenes(name: str) -> float:
    """Seconds to set up, and to estimate one source, five, one in a diffuse field at two levels, and a diffuse field, at 40 dB SNR."""
    rng = np.random.default_rng(1)

    def normal(count: int) -> NDArray:
        return rng.normal(size=(count, 2)) @ [1, 1j] / np.sqrt(2)

    def around(count: int, near: float, far: float) -> NDArray:
        return unit(rng.normal(size=(count, 3))) * rng.uniform(near, far, (count, 1))

    start = time.perf_counter()
    model = Model(name)
    seconds = time.perf_counter() - start
    paper, many = np.array([[10.0, 10, 10]]), around(600, 20, 30)
    scenes = [(paper, np.ones(1)), (around(5, 2, 10), normal(5)),
              *[(np.vstack([paper, many]), np.append(1, normal(600) * np.sqrt(power / 600))) for power in (1e-3, 1e-2)],
              (many, normal(600))]
    for points, amplitudes in scenes:
        p = model.response @ (model.local(points) @ amplitudes)
        p = p + normal(len(p)) * np.sqrt(np.mean(abs(p) ** 2)) / 100
        start = time.perf_counter()
        model.estimate(p)
        seconds += time.perf_counter() - start
    return seconds
