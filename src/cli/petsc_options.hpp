// PETSc's options database. Names have no dash.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "abut/input/read_case.hpp"

namespace abut {

// Marks the option as read. Its value is empty if none was given.
std::optional<std::string> find_option(const std::string& name);

// The options that nothing has read, less those that PETSc may read later. Marks them as read.
// Throws InputError for a misspelling of one of PETSc's, and for one that would change the mesh.
std::vector<Override> take_other_options();

// PETSc's common options, by which a misspelling is known.
const std::vector<std::string>& petsc_option_names();

// Throws InputError for an option of PETSc's, or a value, that would fail a run later. Marks none as read.
void refuse_unusable_options();

// As PETSc ends: the options that have had no effect.
std::vector<std::string> ignored_options();

}  // namespace abut
