abut_module(cli abut_driver abut_exact)
set_property(SOURCE help.cpp PROPERTY COMPILE_DEFINITIONS ABUT_VERSION="${PROJECT_VERSION}"
             ABUT_ARCH="${ABUT_ARCH}" ABUT_BUILD_TYPE="$<CONFIG>"
             ABUT_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")

if(ABUT_WIDER_ARCH)
  set(program abut_program${abut_suffix})
  set(folder ${abut_builds_from_bin}/${ABUT_ARCH})
else()
  set(program abut)
  set(folder .)
endif()
cmake_path(SET built_in NORMALIZE ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${folder})
add_executable(${program} main.cpp)
target_link_libraries(${program} PRIVATE abut_cli${abut_suffix} abut_cpu${abut_suffix})
# The installed program finds a site's libraries where the build did, with no LD_LIBRARY_PATH.
set_target_properties(${program} PROPERTIES OUTPUT_NAME abut INSTALL_RPATH_USE_LINK_PATH ON
                      RUNTIME_OUTPUT_DIRECTORY ${built_in})
cmake_path(SET destination NORMALIZE ${CMAKE_INSTALL_BINDIR}/${folder})
install(TARGETS ${program} DESTINATION ${destination} COMPONENT program)

# `abut plot` finds its Python package from the program's own place, installed or in the build tree.
file(RELATIVE_PATH python_from_bin ${CMAKE_INSTALL_FULL_BINDIR}/${folder} ${CMAKE_INSTALL_FULL_DATADIR}/abut/python)
set_property(SOURCE plot_command.cpp PROPERTY COMPILE_DEFINITIONS ABUT_PYTHON="${ABUT_PYTHON}"
             ABUT_PYTHON_FROM_BIN="${python_from_bin}")
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/abut)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python ${PROJECT_BINARY_DIR}/share/abut/python SYMBOLIC)
