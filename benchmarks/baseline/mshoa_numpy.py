"""The published MS-HOA algorithm in plain NumPy/SciPy: the speed baseline.

Conventions are those of docs/api.md#conventions: time factor exp(-iwt), orthonormal complex harmonics with the
Condon-Shortley phase, index n*n + n + m. Dense and direct on purpose: it uses none of the fast paths.
"""
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import scipy.linalg as la
from numpy.typing import ArrayLike, NDArray
from scipy.special import spherical_jn, spherical_yn

Radial = Callable[..., NDArray]
Sphere = tuple[NDArray, float, NDArray]


def degrees(order: int) -> NDArray:
    return np.repeat(np.arange(order + 1), 2 * np.arange(order + 1) + 1)


def bessel(n: ArrayLike, x: ArrayLike, derivative: bool = False) -> NDArray:
    return spherical_jn(n, x, derivative)


def hankel(n: ArrayLike, x: ArrayLike, derivative: bool = False) -> NDArray:
    return spherical_jn(n, x, derivative) + 1j * spherical_yn(n, x, derivative)


def harmonics(order: int, points: NDArray) -> NDArray:
    """Y_n^m in the direction of each point, shape (points, (order + 1)^2)."""
    points = np.atleast_2d(points)
    r = np.linalg.norm(points, axis=1)
    safe = np.where(r > 0, r, 1)
    cos = np.where(r > 0, points[:, 2] / safe, 1)
    sin_phase = (points[:, 0] + 1j * points[:, 1]) / safe
    out = np.empty(((order + 1) ** 2, len(points)), complex)
    sectoral = np.full(len(points), 1 / np.sqrt(4 * np.pi), complex)
    for m in range(order + 1):
        if m:
            sectoral = -np.sqrt((2 * m + 1) / (2 * m)) * sin_phase * sectoral
        before, now = np.zeros_like(sectoral), sectoral
        for n in range(m, order + 1):
            out[n * n + n + m] = now
            out[n * n + n - m] = (-1) ** m * now.conj()
            before, now = now, (cos * now - _a(n - 1, m) * before) / _a(n, m)
    return out.T


def _a(n: NDArray | int, m: NDArray | int) -> NDArray:
    return np.sqrt(np.maximum((n + 1.0 + m) * (n + 1 - m), 0) / np.abs((2 * n + 1) * (2 * n + 3)))


def basis(radial: Radial, order: int, k: float, points: NDArray) -> NDArray:
    r = np.linalg.norm(np.atleast_2d(points), axis=1)
    return radial(np.arange(order + 1), k * r[:, None])[:, degrees(order)] * harmonics(order, points)


def coaxial(radial: Radial, rows: int, cols: int, kd: float) -> list[NDArray]:
    """Translation along +z by recurrence: one (rows + 1, cols + 1) table for each m >= 0."""
    if cols > rows:
        sign = (-1.0) ** np.add.outer(np.arange(rows + 1), np.arange(cols + 1))
        return [t.T * sign for t in coaxial(radial, cols, rows, kd)]
    top = rows + cols + 1
    l = np.arange(top + 1)
    up = lambda v: np.append(v[1:], 0)
    down = lambda v: np.append(0, v[:-1])
    b = lambda n, m: np.sqrt(np.maximum((n - m - 1.0) * (n - m), 0) / np.abs((2 * n - 1) * (2 * n + 1)))
    sectoral = (-1.0) ** l * np.sqrt(2 * l + 1) * radial(l, kd)
    tables = []
    for m in range(cols + 1):
        if m:
            sectoral = (b(l, -m) * down(sectoral) + b(l + 1, m - 1) * up(sectoral)) / b(m, -m) * (l >= m)
        table = np.zeros((rows + 1, cols + 1), complex)
        before, now = np.zeros_like(sectoral), sectoral
        for n in range(m, cols + 1):
            table[:, n] = now[: rows + 1]
            before, now = now, (_a(n - 1, m) * before - _a(l, m) * up(now) + _a(l - 1, m) * down(now)) / _a(n, m) * (l >= m)
        square = table[: cols + 1]  # the recurrence is stable below the diagonal; mirror it above
        sign = (-1.0) ** np.add.outer(np.arange(cols + 1), np.arange(cols + 1))
        square[:] = np.tril(square) + np.tril(square, -1).T * sign
        tables.append(table)
    return tables


@lru_cache(None)
def _jy(n: int) -> tuple[NDArray, NDArray]:
    m = np.arange(-n, n)
    raising = np.diag(np.sqrt((n - m) * (n + m + 1.0)), -1)
    return la.eigh((raising - raising.T) / 2j)


def _rotation(n: int, theta: float, phi: float) -> NDArray:
    w, v = _jy(n)
    return np.exp(-1j * np.arange(-n, n + 1) * phi)[:, None] * ((v * np.exp(-1j * theta * w)) @ v.conj().T)


def translation(radial: Radial, rows: int, cols: int, k: float, shift: NDArray) -> NDArray:
    """Coefficients about the old centre (order cols) to regular ones about old centre + shift (order rows)."""
    d = np.linalg.norm(shift)
    theta, phi = (np.arccos(shift[2] / d), np.arctan2(shift[1], shift[0])) if d else (0, 0)
    tables = np.array(coaxial(radial, rows, cols, k * float(d)))
    turn = [_rotation(n, theta, phi) for n in range(max(rows, cols) + 1)]
    out = np.empty(((rows + 1) ** 2, (cols + 1) ** 2), complex)
    for l in range(rows + 1):
        half = np.zeros((2 * l + 1, (cols + 1) ** 2), complex)
        for n in range(cols + 1):
            s = min(l, n)
            along = tables[np.abs(np.arange(-s, s + 1)), l, n]
            half[l - s : l + s + 1, n * n : (n + 1) ** 2] = along[:, None] * turn[n][:, n - s : n + s + 1].conj().T
        out[l * l : (l + 1) ** 2] = turn[l] @ half
    return out


def fibonacci(count: int) -> NDArray:
    q = np.arange(count)
    z = 1 - (2 * q + 1) / count
    phi = q * np.pi * (3 - np.sqrt(5))
    return np.column_stack([np.sqrt(1 - z * z) * np.cos(phi), np.sqrt(1 - z * z) * np.sin(phi), z])


class Scene:
    """Rigid spheres; each is (centre, radius, unit capsule directions)."""

    def __init__(self, spheres: list[Sphere], k: float, order: int, coupled: bool = True) -> None:
        self.spheres = [(np.asarray(c, float), a, np.asarray(u, float).reshape(-1, 3)) for c, a, u in spheres]
        self.k, self.order, self.coupled = k, order, coupled
        self.capsules = np.vstack([c + a * u for c, a, u in self.spheres])
        n = degrees(order)
        # The unknowns are the surface pressure coefficients u: u = gain * (exciting field), B = emit * u.
        self.gain = np.concatenate([1j / ((k * a) ** 2 * hankel(n, k * a, True)) for _, a, _ in self.spheres])
        self.emit = np.concatenate([1j * (k * a) ** 2 * bessel(n, k * a, True) for _, a, _ in self.spheres])

    def system(self) -> NDArray:
        size = (self.order + 1) ** 2
        matrix = np.eye(len(self.gain), dtype=complex)
        block = lambda s: slice(s * size, (s + 1) * size)
        for s, (to, _, _) in enumerate(self.spheres):
            for t, (source, _, _) in enumerate(self.spheres):
                if s != t and self.coupled:
                    move = translation(hankel, self.order, self.order, self.k, to - source)
                    matrix[block(s), block(t)] = -self.gain[block(s), None] * move * self.emit[block(t)]
        return matrix

    def surface(self, local: NDArray) -> NDArray:
        """Surface pressure coefficients for incident coefficients stacked sphere by sphere, one field a column."""
        return la.solve(self.system(), self.gain[:, None] * local) if self.coupled else self.gain[:, None] * local

    def sample(self, surface: NDArray) -> NDArray:
        parts = np.split(surface, len(self.spheres))
        return np.vstack([harmonics(self.order, u) @ part for (_, _, u), part in zip(self.spheres, parts) if len(u)])

    def monopole(self, source: NDArray) -> NDArray:
        n = degrees(self.order)
        return np.concatenate([
            1j * self.k * hankel(n, self.k * np.linalg.norm(source - c)) * harmonics(self.order, source - c)[0].conj()
            for c, _, _ in self.spheres])[:, None]

    def plane_wave(self, arrival: NDArray) -> NDArray:
        local = 4 * np.pi * (-1j) ** degrees(self.order) * harmonics(self.order, arrival)[0].conj()
        return np.concatenate([np.exp(-1j * self.k * np.dot(arrival, c)) * local for c, _, _ in self.spheres])[:, None]

    def forward(self, incident_order: int) -> NDArray:
        """T_F by the published route: translate, solve, then sum the incident and all scattered fields."""
        local = np.vstack([translation(bessel, self.order, incident_order, self.k, c) for c, _, _ in self.spheres])
        scattered = self.emit[:, None] * self.surface(local)
        outgoing = np.hstack([basis(hankel, self.order, self.k, self.capsules - c) for c, _, _ in self.spheres])
        parts = np.split(local, len(self.spheres))
        direct = np.vstack([basis(bessel, self.order, self.k, a * u) @ part
                            for (_, a, u), part in zip(self.spheres, parts) if len(u)])
        return outgoing @ scattered + direct


def green(k: float, points: NDArray, source: NDArray) -> NDArray:
    r = np.linalg.norm(points - source, axis=-1)
    return np.exp(1j * k * r) / (4 * np.pi * r)


PAPER: dict[str, dict] = {
    "linear6": dict(centres=[(0.25 * (i - 2.5), 0, 0) for i in range(6)], incident_order=55, forward_order=20),
    "cartesian9": dict(centres=[(0.25 * i, 0.25 * j, 0) for j in (-1, 0, 1) for i in (-1, 0, 1)],
                       incident_order=45, forward_order=16),
}
