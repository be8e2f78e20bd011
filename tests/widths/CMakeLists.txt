# The vector operations, on each width that this processor can run.
set(targets ${ABUT_ARCH})
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND EXISTS /proc/cpuinfo)
  file(STRINGS /proc/cpuinfo flags REGEX "^flags" LIMIT_COUNT 1)
  set(targets x86-64)
  if(flags MATCHES " avx2")
    list(APPEND targets x86-64-v3)
  endif()
  if(flags MATCHES " avx512vl")
    list(APPEND targets x86-64-v4)
  endif()
endif()
foreach(arch ${targets})
  abut_flags_target(abut_flags_${arch} ${arch})
  add_executable(test_simd_${arch} simd_test.cpp)
  target_link_libraries(test_simd_${arch} PRIVATE abut_flags_${arch} xsimd GTest::gtest_main)
  abut_test(widths.${arch} test_simd_${arch})
endforeach()

add_executable(kernel_bits EXCLUDE_FROM_ALL kernel_bits.cpp)
target_include_directories(kernel_bits PRIVATE ..)
target_link_libraries(kernel_bits PRIVATE abut_reaction)

# ABUT_REFERENCE_KERNELS is the kernel_bits of a build for another processor.
if(ABUT_REFERENCE_KERNELS)
  set_property(TARGET kernel_bits PROPERTY EXCLUDE_FROM_ALL OFF)
  abut_test(widths.kernels ${CMAKE_CURRENT_SOURCE_DIR}/same_output.sh ${ABUT_REFERENCE_KERNELS}
            ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:kernel_bits>)
endif()
