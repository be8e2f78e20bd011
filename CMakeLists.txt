cmake_minimum_required(VERSION 3.25)
project(abut VERSION 1.1.0 LANGUAGES C CXX
        DESCRIPTION "Shocks, detonations and the interface between two reacting materials")

find_package(GTest QUIET)
option(ABUT_BUILD_TESTS "Build the tests" ${GTest_FOUND})
option(ABUT_WERROR "Treat compiler warnings as errors" OFF)
set(ABUT_ARCH native CACHE STRING "Vector target, as for -march: native, x86-64-v3 (AVX2), x86-64-v4 (AVX-512)")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_SANITIZE
    "-O1 -g1 -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Modules.cmake)
include(cmake/Python.cmake)

# A module links only to those before it.
set(abut_modules physics closure exact hydro reaction input mesh io driver cli)
foreach(folder cpu ${abut_modules} library)
  add_subdirectory(src/${folder})
endforeach()
target_link_libraries(abut PRIVATE abut_cpu)

include(cmake/Install.cmake)
include(cmake/Package.cmake)

if(ABUT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

find_package(benchmark QUIET)
if(benchmark_FOUND AND EXISTS ${PROJECT_SOURCE_DIR}/perf/CMakeLists.txt)
  add_subdirectory(perf)
endif()
