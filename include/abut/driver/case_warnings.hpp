// What a legal case asks for that the model, or its mesh, cannot give.
#pragma once

#include <string>
#include <vector>

#include "abut/input/case.hpp"

namespace abut {

// All of those below. They are not among the reader's own warnings, which every command gives.
std::vector<std::string> limit_warnings(const Case& setup);

// Reaction zones that are thinner than a cell.
std::vector<std::string> reaction_zone_warnings(const Case& setup);
// Contacts within one material whose energy is not linear in its density.
std::vector<std::string> contact_warnings(const Case& setup);
// Mixtures to which equal strain gives the wrong sound speed.
std::vector<std::string> mixture_warnings(const Case& setup);
// Liquids and solids that release into a gas far faster than their sound.
std::vector<std::string> release_warnings(const Case& setup);

}  // namespace abut
