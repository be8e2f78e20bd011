# Finds all the outside libraries and gives each one imported target.
include(${CMAKE_CURRENT_LIST_DIR}/Versions.cmake)
find_package(PkgConfig REQUIRED)
# First, since a site's PETSc says where MPI and other libraries are.
include(${CMAKE_CURRENT_LIST_DIR}/Petsc.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/KernelDependencies.cmake)
find_package(MPI REQUIRED COMPONENTS C CXX)

abut_find_package(yaml-cpp 0.7)
if(NOT TARGET yaml-cpp::yaml-cpp)  # its name from 0.8
  add_library(yaml-cpp::yaml-cpp ALIAS yaml-cpp)
endif()
abut_find_package(muparser 2.3.3)
abut_find_package(nlohmann_json 3.9)
find_package(ZLIB REQUIRED)

# A serial one is enough. But where PETSc links the parallel one, a second HDF5 in the process would clash.
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C)
abut_require_version(HDF5 "${HDF5_VERSION}" 1.10 "${HDF5_INCLUDE_DIRS}" "set HDF5_ROOT, in a new build folder,")

find_path(P4est_INCLUDE_DIR p4est.h REQUIRED)
find_file(p4est_header p4est_config.h HINTS ${P4est_INCLUDE_DIR} NO_CACHE REQUIRED)
abut_read_define(p4est_version ${p4est_header} P4EST_VERSION)
# A p4est that was built from its repository's files alone does not know its version.
if(p4est_version MATCHES "^[1-9]")
  abut_require_version(p4est ${p4est_version} 2.2 ${P4est_INCLUDE_DIR} "set P4est_INCLUDE_DIR")
endif()
file(STRINGS ${p4est_header} p4est_mpi REGEX "^#define P4EST_ENABLE_MPI( |$)")
if(NOT p4est_mpi)
  message(FATAL_ERROR "abut needs p4est built with MPI, which the one in ${P4est_INCLUDE_DIR} is not.")
endif()
abut_import(P4est p4est sc)
