# Checks of a library's version. A package's own check will not do: most refuse a newer major version too.

function(abut_require_version name found least place remedy)
  if(NOT found MATCHES "^[0-9]")
    message(FATAL_ERROR "abut needs ${name} ${least} or later, but the one in ${place} states no version; "
                        "${remedy} to use another.")
  elseif(found VERSION_LESS least)
    message(FATAL_ERROR "abut needs ${name} ${least} or later, but found ${found} in ${place}; "
                        "${remedy} to use another.")
  endif()
endfunction()

# A macro, so that the package's variables reach the caller.
macro(abut_find_package name least)
  find_package(${name} REQUIRED CONFIG)
  abut_require_version(${name} "${${name}_VERSION}" ${least} "${${name}_DIR}" "set ${name}_DIR")
endmacro()

# Sets `result` to a macro's value in a header, without quotes; or to nothing if it is not defined there.
function(abut_read_define result header name)
  file(STRINGS ${header} line REGEX "^#define ${name}( |$)" LIMIT_COUNT 1)
  string(REGEX REPLACE "^#define ${name} *\"?([^\"]*)\"?$" "\\1" value "${line}")
  set(${result} "${value}" PARENT_SCOPE)
endfunction()
