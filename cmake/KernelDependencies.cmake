# The compiler, and the outside libraries of the modules up to `reaction`. Each gets one imported target.
include(${CMAKE_CURRENT_LIST_DIR}/Versions.cmake)

# GCC 12 brought __builtin_shufflevector.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  abut_require_version(GCC ${CMAKE_CXX_COMPILER_VERSION} 12 ${CMAKE_CXX_COMPILER} "set CXX, in a new build folder,")
elseif(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  abut_require_version(Clang ${CMAKE_CXX_COMPILER_VERSION} 14 ${CMAKE_CXX_COMPILER} "set CXX, in a new build folder,")
endif()

abut_find_package(xsimd 8.1)
# Debian's xsimd target asks for xtl, which abut neither uses nor can link.
set_property(TARGET xsimd PROPERTY INTERFACE_LINK_LIBRARIES "")
abut_find_package(fmt 9)

# For libraries whose Debian packages have no usable CMake or pkg-config file.
function(abut_import target)
  add_library(${target} INTERFACE IMPORTED)
  target_include_directories(${target} INTERFACE ${${target}_INCLUDE_DIR})
  foreach(name ${ARGN})
    find_library(${name}_LIBRARY ${name} HINTS ${${target}_INCLUDE_DIR}/.. PATH_SUFFIXES lib lib64 REQUIRED)
    target_link_libraries(${target} INTERFACE ${${name}_LIBRARY})
  endforeach()
endfunction()

find_path(Cvode_INCLUDE_DIR cvode/cvode.h REQUIRED)
set(sundials_header ${Cvode_INCLUDE_DIR}/sundials/sundials_config.h)
abut_read_define(sundials_version ${sundials_header} SUNDIALS_VERSION)
abut_require_version(SUNDIALS "${sundials_version}" 6.0 ${Cvode_INCLUDE_DIR} "set Cvode_INCLUDE_DIR")
abut_read_define(sundials_double ${sundials_header} SUNDIALS_DOUBLE_PRECISION)
if(NOT sundials_double)
  message(FATAL_ERROR "abut needs SUNDIALS in double precision, which the one in ${Cvode_INCLUDE_DIR} is not.")
endif()
set(sundials_libraries sundials_cvode sundials_nvecserial)
if(sundials_version VERSION_GREATER_EQUAL 7)
  list(APPEND sundials_libraries sundials_core)
endif()
abut_import(Cvode ${sundials_libraries})

# From version 7, a SUNDIALS that was built with MPI includes mpi.h even in its serial headers.
abut_read_define(sundials_mpi ${sundials_header} SUNDIALS_MPI_ENABLED)
set(MPI_CXX_SKIP_MPICXX ON)
if(sundials_mpi AND sundials_version VERSION_GREATER_EQUAL 7)
  find_package(MPI REQUIRED COMPONENTS CXX)
  target_link_libraries(Cvode INTERFACE MPI::MPI_CXX)
endif()
