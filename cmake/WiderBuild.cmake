# With ABUT_WIDER_ARCH the whole program is built twice, and bin/abut is a launcher that picks one of the two.
if(NOT ABUT_WIDER_ARCH)
  return()
endif()

if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" OR ABUT_WIDER_ARCH STREQUAL ABUT_ARCH)
  message(FATAL_ERROR "ABUT_WIDER_ARCH must be an x86-64 target other than ABUT_ARCH.")
endif()
foreach(arch ${ABUT_ARCH} ${ABUT_WIDER_ARCH})
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -march=${arch} -dM -E -x c++ /dev/null
                  OUTPUT_VARIABLE macros COMMAND_ERROR_IS_FATAL ANY)
  if(NOT macros MATCHES "#define __FMA__ ")
    message(FATAL_ERROR "With ABUT_WIDER_ARCH both targets need a fused multiply-add, or ranks on unlike nodes "
                        "would round differently; ${arch} has none.")
  endif()
endforeach()

# Each is FOLDER/ARCH/abut, so that the process keeps its name.
set(abut_builds_from_bin ../libexec/abut)
set(abut_narrower_arch ${ABUT_ARCH})
block()
  set(ABUT_ARCH ${ABUT_WIDER_ARCH})
  set(abut_suffix _wider)
  abut_flags_target(abut_flags_wider ${ABUT_ARCH})
  abut_add_folders(cpu ${abut_modules})
endblock()
