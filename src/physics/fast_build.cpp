// This is alone in its object file, so that the linker leaves it out of a program that sets the flag itself.
#include "abut/physics/checked_build.hpp"

const bool abut::checked_build = false;
