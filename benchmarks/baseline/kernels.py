"""Times a BLAS and LAPACK: `kernels.py LIBRARY SIZE` prints the median seconds of each complex routine as one JSON object."""
import ctypes
import json
import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

RUNS = 5


def address(array: NDArray) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


def measure(library: ctypes.CDLL, size: int) -> dict[str, float]:
    random = np.random.default_rng(0)
    general = np.asfortranarray(random.uniform(-0.5, 0.5, (size, size)) + 1j * random.uniform(-0.5, 0.5, (size, size)))
    hermitian = np.asfortranarray(general + general.conj().T + size * np.eye(size))
    result, pivots, status = general.copy(order="F"), np.zeros(size, np.int32), ctypes.c_int()
    n, one, zero = ctypes.byref(ctypes.c_int(size)), np.ones(1, complex), np.zeros(1, complex)

    def seconds(start: NDArray, work: Callable[[], object]) -> float:
        times = []
        for _ in range(RUNS):
            result[:] = start
            begun = time.perf_counter()
            work()
            times.append(time.perf_counter() - begun)
            if status.value != 0:
                raise ArithmeticError(f"LAPACK reports {status.value}")
        return float(np.median(times))

    def product(routine: Callable[..., object]) -> float:
        operands = address(general), n, address(general), n
        return seconds(general, lambda: routine(b"N", b"N", n, n, n, address(one), *operands, address(zero), address(result), n))

    return {
        "zgemm": product(library.zgemm_),
        "zgemm3m": product(library.zgemm3m_),
        "zpotrf": seconds(hermitian, lambda: library.zpotrf_(b"L", n, address(result), n, ctypes.byref(status))),
        "zgetrf": seconds(general, lambda: library.zgetrf_(n, n, address(result), n, address(pivots), ctypes.byref(status))),
    }


if __name__ == "__main__":
    print(json.dumps(measure(ctypes.CDLL(sys.argv[1]), int(sys.argv[2]))))
