find_package(GTest REQUIRED)

set(ABUT_TEST_TIMEOUT 600 CACHE STRING "Seconds after which a test counts as hung")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS support/mpi.env)
file(STRINGS support/mpi.env test_environment REGEX "^[A-Z]")
list(APPEND test_environment ABUT=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/abut ABUT_BUILD_DIR=${PROJECT_BINARY_DIR}
     ABUT_MPIEXEC=${MPIEXEC_EXECUTABLE} ABUT_TEST_TIMEOUT=${ABUT_TEST_TIMEOUT})

# abut_test(NAME command...) adds a test with the common environment and time-out.
function(abut_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment}" TIMEOUT ${ABUT_TEST_TIMEOUT})
endfunction()

# Builds `target` from KIND/MODULE/*.cpp and any further sources, linked to that module.
function(abut_test_program target kind module)
  file(GLOB sources CONFIGURE_DEPENDS ${kind}/${module}/*.cpp)
  add_executable(${target} ${sources} ${ARGN})
  target_link_libraries(${target} PRIVATE abut_${module} GTest::gmock)
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(${target} PRIVATE ABUT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
endfunction()

# unit/MODULE/*.cpp becomes the program test_MODULE.
file(GLOB unit_folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/unit unit/*)
foreach(module ${unit_folders})
  if(ABUT_KERNELS_ONLY AND NOT module IN_LIST abut_modules)
    continue()
  endif()
  abut_test_program(test_${module} unit ${module})
  target_link_libraries(test_${module} PRIVATE GTest::gtest_main)
  abut_test(unit.${module} test_${module})
endforeach()

add_subdirectory(widths)
if(ABUT_KERNELS_ONLY)
  return()
endif()

# mpi/MODULE/*.cpp becomes the program test_mpi_MODULE, run on 1, 2 and 3 ranks.
file(GLOB mpi_folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/mpi mpi/*)
foreach(module ${mpi_folders})
  abut_test_program(test_mpi_${module} mpi ${module} support/mpi_main.cpp)
  target_link_libraries(test_mpi_${module} PRIVATE MPI::MPI_CXX)
  if(module MATCHES "^(mesh|driver|cli)$")
    target_compile_definitions(test_mpi_${module} PRIVATE ABUT_TEST_WITH_PETSC)
  endif()
  foreach(ranks 1 2 3)
    abut_test(mpi.${module}.${ranks} ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${MPIEXEC_PREFLAGS}
              $<TARGET_FILE:test_mpi_${module}>)
    set_tests_properties(mpi.${module}.${ranks} PROPERTIES RESOURCE_LOCK mpi.${module})
  endforeach()
endforeach()

# The program with the checks of physics/checked_build.hpp.
add_executable(abut-checked ${PROJECT_SOURCE_DIR}/src/cli/main.cpp support/checked_build.cpp)
target_link_libraries(abut-checked PRIVATE abut_cli abut_cpu)

# The program with the operator and the observer that docs/architecture.md walks through.
file(GLOB examples CONFIGURE_DEPENDS examples/*.cpp)
add_executable(abut-examples ${examples})
target_link_libraries(abut-examples PRIVATE abut_cli abut_cpu)

# system/test_NAME.py becomes the test system.NAME.
file(GLOB system_tests CONFIGURE_DEPENDS system/test_*.py)
foreach(file ${system_tests})
  string(REGEX REPLACE "^.*/test_(.*)\\.py$" "\\1" name ${file})
  abut_test(system.${name} ${ABUT_PYTHON} -m pytest -q -p no:cacheprovider
            --basetemp=${CMAKE_CURRENT_BINARY_DIR}/system.${name} ${file})
endforeach()

if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/CMakeLists.txt)
  add_subdirectory(fuzz)
endif()
