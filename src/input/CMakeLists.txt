abut_module(input abut_exact yaml-cpp::yaml-cpp muparser::muparser)

# The material library is compiled in, so that an installed program needs no path to it.
file(GLOB library_files CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/../../config/materials/*.yaml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${library_files})
set(library_entries "")
foreach(path IN LISTS library_files)
  get_filename_component(name ${path} NAME_WE)
  file(READ ${path} yaml)
  string(APPEND library_entries "      {\"${name}\", R\"yaml(${yaml})yaml\"},\n")
endforeach()
configure_file(library.cpp.in library.cpp @ONLY)
target_sources(abut_input${abut_suffix} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/library.cpp)
