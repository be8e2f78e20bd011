# abut_flags_target(NAME ARCH) makes the target that holds the flags of all code for one vector target.
function(abut_flags_target name arch)
  add_library(${name} INTERFACE)
  target_compile_features(${name} INTERFACE cxx_std_20)
  target_include_directories(${name} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  # Contraction is off so that an expression rounds the same way wherever it is inlined; kernels call fma().
  target_compile_options(${name} INTERFACE -march=${arch} -ffp-contract=off -fno-math-errno
                         -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${ABUT_WERROR}>:-Werror>)
endfunction()
abut_flags_target(abut_flags ${ABUT_ARCH})
set(CMAKE_CXX_EXTENSIONS OFF)

# Most of a source file's cost is its headers, so files are compiled, and linted, in groups.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "Compile source files in groups")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 14)

# abut_module(NAME [libraries...]) makes the library abut_NAME from the sources in the current folder.
# The names of abut's targets end in `abut_suffix`, which is empty but for WiderBuild.cmake.
function(abut_module name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  set(libraries abut_flags ${ARGN})
  list(TRANSFORM libraries APPEND "${abut_suffix}" REGEX "^abut_")
  add_library(abut_${name}${abut_suffix} STATIC ${sources})
  target_link_libraries(abut_${name}${abut_suffix} PUBLIC ${libraries})
endfunction()

function(abut_add_folders)
  foreach(folder ${ARGN})
    add_subdirectory(${PROJECT_SOURCE_DIR}/src/${folder} src${abut_suffix}/${folder})
  endforeach()
endfunction()
