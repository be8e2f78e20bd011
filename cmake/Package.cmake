# The Debian packages abut and libabut-dev, which `make package` builds.
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_CONTACT "The abut maintainers" CACHE STRING "The Maintainer field of the packages")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)

set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME abut)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SECTION science)
string(JOIN " and " targets ${ABUT_ARCH} ${ABUT_WIDER_ARCH})
set(CPACK_DEBIAN_PROGRAM_DESCRIPTION
    "The solver, with its cases, job scripts and plots. Built for ${targets} processors.")
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_DEPENDS "openmpi-bin, python3, python3-h5py, python3-matplotlib, python3-numpy")
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SUGGESTS "paraview, ffmpeg")

set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME libabut-dev)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "The static library, its header and the files for find_package(abut).")
string(REGEX MATCH "^[0-9]+\\.[0-9]+" petsc_series ${PETSC_VERSION})
string(JOIN ", " CPACK_DEBIAN_LIBRARY_PACKAGE_DEPENDS "abut (= ${PROJECT_VERSION})"
       libpetsc-real${petsc_series}-dev libp4est-dev libsundials-dev libhdf5-openmpi-dev libyaml-cpp-dev
       libmuparser-dev libfmt-dev libopenmpi-dev zlib1g-dev)

set(CPACK_ABUT_ARCH ${ABUT_ARCH})
set(CPACK_PROJECT_CONFIG_FILE ${CMAKE_CURRENT_LIST_DIR}/PackageCheck.cmake)
include(CPack)
