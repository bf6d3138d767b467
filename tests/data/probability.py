"""Writes probability.csv, the reference values for src/math/probability.rs.

Usage: python3 tests/data/probability.py > tests/data/probability.csv (needs mpmath)
"""

import math

from mpmath import binomial, exp, factorial, mp, mpf, nstr

mp.dps = 60
SIZES = [3, 16, 136, 5000, 70000, 2**24, 2**40]
CHANCES = [1e-30, 1e-12, 1e-5, 0.01, 0.5, 0.93, 1 - 1e-9]


def exactly(k: int, n: int, p: float) -> mpf:
    return binomial(n, k) * mpf(p) ** k * (1 - mpf(p)) ** (n - k)


def above(k: int, n: int, p: float) -> mpf:
    """Adds the terms of the smaller tail as 160-bit fixed-point numbers."""
    hit, whole = p.as_integer_ratio()
    miss = whole - hit
    upper = k >= n * p
    first = k + 1 if upper else k
    taken, left = (first, n - first) if upper else (n - first, first)
    if not upper:
        hit, miss = miss, hit
    term, total = 1 << 160, 0
    while term >> 80:
        total += term
        taken += 1
        term = term * left * hit // (taken * miss)
        left -= 1
    tail = exactly(first, n, p) * total / mpf(2) ** 160
    return tail if upper else 1 - tail


def row(function: str, k: int, n: int, p: float, value: mpf) -> None:
    if 1e-300 < value < 1e300 and abs(value - 1) > 1e-17:
        print(f"{function},{k},{n},{p!r},{nstr(value, 17)}")


def main() -> None:
    print("function,k,n,p,value")
    for n in SIZES:
        for k in (2, 20, 68):
            row("choose", k, n, 0, binomial(n, k))
        for p in CHANCES:
            spread = math.sqrt(n * p * (1 - p))
            near = {round(n * p + z * spread) for z in (-3, 0, 1, 30)}
            for k in sorted(k for k in near | {0, 1, 3, n - 1} if 0 <= k < n):
                row("binomial", k, n, p, exactly(k, n, p))
                row("binomial_above", k, n, p, above(k, n, p))
                mean = mpf(n * p)
                row("poisson", k, n, p, exp(-mean) * mean**k / factorial(k))


if __name__ == "__main__":
    main()
