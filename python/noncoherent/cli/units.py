# SPDX-License-Identifier: GPL-3.0-or-later
"""Rates, frequencies, times and sizes as people type them."""

import argparse
import math
import re

_QUANTITY = re.compile(
    r"(?P<digits>[+-]?(?:\d+\.?\d*|\.\d+))(?:e(?P<exponent>[+-]?\d{1,3}))?"
    r"\s*(?P<prefix>[kmgt]?)(?:hz|sa?/s|sps|s)?",
    re.IGNORECASE | re.ASCII,
)
_PREFIX_EXPONENTS = {"": 0, "k": 3, "m": 6, "g": 9, "t": 12}


def hertz(text: str) -> float:
    """An argparse type for 2.4e9, 2.4G, 2400MHz, 20MS/s or -15k.

    Case does not matter: no radio is tuned in millihertz, so "m" is mega.
    """
    match = _QUANTITY.fullmatch(" ".join(text.split()).replace("_", ""))
    if match:
        # One decimal conversion, so that 2.01G is exactly 2.01e9.
        exponent = int(match["exponent"] or 0) + _PREFIX_EXPONENTS[match["prefix"].lower()]
        value = float(f"{match['digits']}e{exponent}")
        if math.isfinite(value):
            return value
    raise argparse.ArgumentTypeError(
        f"'{text}' is not a frequency or rate; write it like 2.4e9, 2.4G, 2400MHz or 20MS/s"
    )


def sample_rate(text: str) -> float:
    """hertz(), within the range of sample rates that SigMF allows."""
    value = hertz(text)
    if not 1 <= value <= 1e12:
        raise argparse.ArgumentTypeError(f"a sample rate must be from 1 to 1e12, not '{text}'")
    return value


def seconds(text: str) -> float:
    """An argparse type for 300e-9, 300ns or 0.3us."""
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)(?:e([+-]?\d{1,2}))? ?(?:([muµμn]?)s)?", text.strip())
    if not match:
        raise argparse.ArgumentTypeError(f"'{text}' is not a time; write it like 300ns or 0.3us")
    exponent = {"": 0, "m": -3, "n": -9}.get(match[3] or "", -6)
    return float(f"{match[1]}e{int(match[2] or 0) + exponent}")


def byte_count(text: str) -> int:
    """An argparse type for 5000, 20M, 20MB, 1.5G or 4GiB."""
    match = re.fullmatch(r"(\d{1,15}\.?\d{0,15}) ?(?:([kmgt])(i?))?b?", text.strip().lower())
    if not match:
        raise argparse.ArgumentTypeError(f"'{text}' is not a size; write it like 20MB or 4GiB")
    power = _PREFIX_EXPONENTS[match[2] or ""] // 3
    return min(round(float(match[1]) * (1024 if match[3] else 1000) ** power), 2**62)


def bytes_text(count: int) -> str:
    """Such as "7.7 GB"."""
    power = min(4, (len(str(count)) - 1) // 3)
    return f"{count / 1000**power:.1f} {' kMGT'[power]}B" if power else f"{count} bytes"
