# The component `program` is what a user runs; `library` is what find_package(abut) needs.
set(data ${CMAKE_INSTALL_DATADIR}/abut)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME program)

install(DIRECTORY config/ DESTINATION ${data})
install(DIRECTORY jobscripts DESTINATION ${data} USE_SOURCE_PERMISSIONS)
install(DIRECTORY python DESTINATION ${data} PATTERN launcher.py EXCLUDE
        PATTERN __pycache__ EXCLUDE PATTERN build EXCLUDE PATTERN *.egg-info EXCLUDE PATTERN .mypy_cache EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC OPTIONAL)
install(FILES LICENSE TYPE DOC RENAME copyright)

install(TARGETS abut_library ARCHIVE COMPONENT library)
install(FILES include/abut/abut.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/abut COMPONENT library)

get_target_property(p4est_libraries P4est INTERFACE_LINK_LIBRARIES)
get_target_property(cvode_libraries Cvode INTERFACE_LINK_LIBRARIES)
list(REMOVE_ITEM cvode_libraries MPI::MPI_CXX)
get_target_property(yaml_library yaml-cpp::yaml-cpp LOCATION)
get_target_property(muparser_library muparser::muparser LOCATION)
get_target_property(fmt_library fmt::fmt LOCATION)
set(outside_libraries ${PETSC_LINK_LIBRARIES} ${p4est_libraries} ${cvode_libraries} ${HDF5_C_LIBRARIES}
    ${yaml_library} ${muparser_library} ${fmt_library} ${ZLIB_LIBRARIES} ${MPI_C_LIBRARIES})
if(CMAKE_BUILD_TYPE STREQUAL Sanitize)
  list(APPEND outside_libraries -fsanitize=address,undefined)
endif()

include(CMakePackageConfigHelpers)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/abut)
configure_package_config_file(cmake/abutConfig.cmake.in package/abutConfig.cmake
                              INSTALL_DESTINATION ${config_folder}
                              PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(package/abutConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(DIRECTORY ${PROJECT_BINARY_DIR}/package/ DESTINATION ${config_folder} COMPONENT library)
