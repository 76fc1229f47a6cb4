# SPDX-License-Identifier: GPL-3.0-or-later
"""The successive detector in batched NumPy: the peer in grassmann_benchmark.cc.

Two users, 16 points, T = 4, M = N = 2. Like the C++, it has its tables ready, works in single
precision and scores by matrix products. Prints CPU seconds per codeword, at its best batch size.
"""

import time

import numpy as np

T, M, N, POINTS = 4, 2, 2, 16


def weights(sums: np.ndarray, noise: float) -> tuple[np.ndarray, np.ndarray]:
    """For [hypothesis, T, M]: the matrix that turns Y Y^H into log-densities, and their biases."""
    covariances = sums @ sums.conj().swapaxes(1, 2) + noise * np.eye(T)
    inverses = np.linalg.inv(covariances).astype("c8").reshape(len(sums), -1)
    return -inverses.view("f4").T.copy(), (-N * np.linalg.slogdet(covariances)[1]).astype("f4")


class Successive:
    def __init__(self, book: np.ndarray, powers: tuple[float, float]) -> None:
        strong, weak = (np.sqrt(power * T / M) * book for power in powers)
        self._first = weights(strong, 1 + powers[1])
        self._second = [weights(codeword + weak, 1) for codeword in strong]

    def detect(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`y` is [antenna, t, codeword]."""
        products = sum(column[:, None] * column.conj() for column in y)
        products = np.ascontiguousarray(np.reshape(products, (T * T, -1)).T).view("f4")
        first = np.argmax(products @ self._first[0] + self._first[1], 1)
        second = np.empty_like(first)
        for index, (table, bias) in enumerate(self._second):
            rows = np.flatnonzero(first == index)
            second[rows] = np.argmax(products[rows] @ table + bias, 1)
        return first, second


def main() -> None:
    rng = np.random.default_rng(1)

    def gaussian(*shape: int) -> np.ndarray:
        return rng.standard_normal((*shape, 2)).view("c16")[..., 0].astype("c8")

    detector = Successive(np.linalg.qr(gaussian(POINTS, T, M))[0], (8, 2))
    best = np.inf
    for batch in [1024, 4096, 16384] * 3:
        y, repeats = gaussian(N, T, batch), 65536 // batch
        started = time.process_time()
        for _ in range(repeats):
            detector.detect(y)
        best = min(best, (time.process_time() - started) / (repeats * batch))
    print(best)


if __name__ == "__main__":
    main()
