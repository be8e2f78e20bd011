// What may not change between a checkpoint and the run that resumes from it.
#pragma once

#include <string>
#include <vector>

#include "abut/input/case.hpp"

namespace abut {

// One line, such as "mesh.cells was [8] and is now [16]", for each key that differs under mesh, amr.levels,
// amr.patch_size, boundaries and materials. Reads no file. Throws InputError if the stored text is not YAML.
std::vector<std::string> restart_conflicts(const std::string& stored_resolved_yaml, const Case& now);

// What has changed and may, but does not act as one might think.
std::vector<std::string> restart_notes(const std::string& stored_resolved_yaml, const Case& now);

// Likewise, the keys that give a material another energy at the same density and pressure.
std::vector<std::string> changes_of_energy(const std::string& stored_resolved_yaml, const Case& now);

}  // namespace abut
