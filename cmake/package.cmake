# SPDX-License-Identifier: GPL-3.0-or-later
# The Debian package. `./run package` configures for /usr, which sets its folders.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-noncoherent developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Multi-antenna OFDM links for GNU Radio")
set(CPACK_PACKAGE_DESCRIPTION
    "Links that need no channel tracking and no array calibration: blocks, Companion
examples, C++ headers, a virtual USRP and the gr_noncoherent command.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)

# dpkg-shlibdeps adds the libraries. The bindings load in one minor version of Python only.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
math(EXPR next_python "${PYTHON_VERSION_MINOR} + 1")
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio (>= ${Gnuradio_VERSION})"
    "python3 (>= 3.${PYTHON_VERSION_MINOR}~)" "python3 (<< 3.${next_python})"
    python3-numpy python3-matplotlib python3-tqdm python3-pyqt5)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gir1.2-gtk-3.0, python3-gi-cairo")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed")

file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/debian/*)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
