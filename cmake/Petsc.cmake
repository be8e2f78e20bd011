# Finds PETSc as PkgConfig::PETSC: a site's own if PETSC_DIR is set, else the one that pkg-config knows.
set(PETSC_DIR "$ENV{PETSC_DIR}" CACHE PATH "A site's own PETSc: its prefix, or the tree in which it was built")
set(PETSC_ARCH "$ENV{PETSC_ARCH}" CACHE STRING "The configuration of a PETSc that was built in place")

if(PETSC_DIR)
  find_file(petsc_pc petsc.pc PATHS ${PETSC_DIR}/${PETSC_ARCH} ${PETSC_DIR} PATH_SUFFIXES lib/pkgconfig
            NO_DEFAULT_PATH NO_CACHE)
  if(NOT petsc_pc)
    message(FATAL_ERROR "There is no lib/pkgconfig/petsc.pc in ${PETSC_DIR}/${PETSC_ARCH}. Set PETSC_DIR, and "
                        "PETSC_ARCH for a PETSc built in place; or -DPETSC_DIR= for the system's.")
  endif()
  cmake_path(GET petsc_pc PARENT_PATH petsc_pc_folder)
  set(ENV{PKG_CONFIG_PATH} "${petsc_pc_folder}:$ENV{PKG_CONFIG_PATH}")
endif()

# FindPkgConfig would otherwise keep the PETSc that it found first.
unset(PETSC_FOUND CACHE)
foreach(library ${PETSC_LIBRARIES})
  unset(pkgcfg_lib_PETSC_${library} CACHE)
endforeach()
pkg_check_modules(PETSC REQUIRED QUIET IMPORTED_TARGET petsc)
abut_require_version(PETSc "${PETSC_VERSION}" 3.18 "${PETSC_PREFIX}" "set PETSC_DIR")
message(STATUS "PETSc ${PETSC_VERSION}: ${PETSC_LINK_LIBRARIES}")
if(PETSC_LINK_LIBRARIES MATCHES "\\.a(;|$)")
  list(APPEND PETSC_LINK_LIBRARIES ${PETSC_STATIC_LDFLAGS})
  target_link_libraries(PkgConfig::PETSC INTERFACE ${PETSC_STATIC_LDFLAGS})
endif()

find_file(petsc_conf petscconf.h HINTS ${PETSC_INCLUDE_DIRS} NO_CACHE REQUIRED)
file(STRINGS ${petsc_conf} petsc_unsuitable
     REGEX "^#define PETSC_(USE_COMPLEX|USE_REAL_(SINGLE|__FLOAT128|__FP16)|HAVE_MPIUNI) ")
if(petsc_unsuitable)
  message(FATAL_ERROR "abut needs a PETSc with MPI and real scalars in double precision, "
                      "but ${petsc_conf} has ${petsc_unsuitable}")
endif()

if(PETSC_DIR)
  # Use the MPI that PETSc was built with, and any library that it downloaded (HDF5, p4est).
  list(APPEND CMAKE_PREFIX_PATH ${PETSC_PREFIX})
  foreach(language C CXX)
    string(TOLOWER ${language}compiler variable)
    pkg_get_variable(wrapper petsc ${variable})
    if(wrapper MATCHES "^/.*/mpi[^/]*$" AND EXISTS "${wrapper}")
      set(MPI_${language}_COMPILER ${wrapper} CACHE FILEPATH "MPI's compiler wrapper")
    endif()
  endforeach()
endif()
