// Where each probe is read. One on a solid's surface may lie in a rigid cell, and then reads the fluid beside
// it.
#pragma once

#include "abut/mesh/mesh.hpp"

namespace abut {

struct ProbePlaces {
  std::vector<Point> points;  // for each probe
  std::string warning;        // of those that no fluid touches, if there are any
};

// Collective.
ProbePlaces place_probes(const Case& setup, const Fields& fields, Mesh& mesh);

}  // namespace abut
