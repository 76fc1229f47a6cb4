# SPDX-License-Identifier: GPL-3.0-or-later
"""UHD's device addresses, read without UHD, which is slow to load."""


def address_arguments(address: str) -> dict[str, str]:
    pairs = (item.partition("=") for item in address.split(","))
    return {key.strip(): value.strip() for key, _, value in pairs}
