# SPDX-License-Identifier: GPL-3.0-or-later
"""Pictures for the command line. They need no display."""
