// Linked into a program, this makes it the checked build.
#include "abut/physics/checked_build.hpp"

const bool abut::checked_build = true;
