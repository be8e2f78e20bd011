// The flow's velocity at points: linear between the centres of the cells, with a wall's mirror image beyond
// it.
#pragma once

#include <span>

#include "abut/mesh/mesh.hpp"

namespace abut {

// Collective, after Mesh::fetch_ghosts(), with the same points on every rank; and every rank gets the result.
// It is not a number in a solid cell, and for a point that is not one.
std::vector<Point> velocities_at(const Fields& fields, Mesh& mesh, std::span<const Point> points);

}  // namespace abut
