# Objects, not an archive, since nothing in the program refers to the check.
add_library(abut_cpu${abut_suffix} OBJECT check.cpp cpuid.cpp preinit.cpp required.cpp)
target_link_libraries(abut_cpu${abut_suffix} PRIVATE abut_flags${abut_suffix})
target_compile_definitions(abut_cpu${abut_suffix} PRIVATE ABUT_BUILT_ARCH="${ABUT_ARCH}")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  # These come last on the command line, so they win over ABUT_ARCH and CXXFLAGS.
  set_source_files_properties(check.cpp cpuid.cpp launcher.cpp PROPERTIES
                              COMPILE_OPTIONS "-march=x86-64;-mno-sse3;-fno-lto")
endif()

# The launcher is part of the wider build, whose needs it takes from required.cpp.
if(abut_suffix)
  add_executable(abut launcher.cpp cpuid.cpp required.cpp)
  target_link_libraries(abut PRIVATE abut_flags_wider)
  target_compile_definitions(abut PRIVATE ABUT_WIDER_BUILD="${abut_builds_from_bin}/${ABUT_ARCH}/abut"
                             ABUT_NARROWER_BUILD="${abut_builds_from_bin}/${abut_narrower_arch}/abut")
  add_dependencies(abut abut_program abut_program_wider)
  install(TARGETS abut COMPONENT program)
endif()
