// p4est, or p8est in 3D, spoken to in quadrants that are numbered across the whole domain. A 1D mesh is the
// bottom row of a 2D forest.
#pragma once

#include <functional>
#include <unordered_set>

#include "forest.hpp"

namespace abut {

using QuadrantSet = std::unordered_set<Quadrant, QuadrantHash>;

class Trees {
 public:
  Trees() = default;
  Trees(const Trees&) = delete;
  Trees& operator=(const Trees&) = delete;
  virtual ~Trees() = default;

  // The rank that keeps the record of the quadrant's first leaf.
  [[nodiscard]] virtual int tree_owner(const Quadrant& quadrant) const = 0;
  // Visits this rank's records along the curve. `data_owner` is stored with the leaf.
  virtual void for_each_leaf(const std::function<void(const Quadrant&, int& data_owner)>& visit) = 0;

  // undo() returns the trees to what they were at the last mark().
  virtual void mark() = 0;
  virtual void undo() = 0;

  // The rest is collective. `splits` holds the ancestors of its members.
  virtual void adapt(const QuadrantSet& splits, bool coarsen) = 0;
  // The other ranks' leaves that touch this rank's records.
  [[nodiscard]] virtual std::vector<OwnedLeaf> ghosts() = 0;
  // Evens out the records, keeping each family on one rank so that coarsening does not depend on the ranks.
  virtual void partition() = 0;
};

// Collective.
std::unique_ptr<Trees> make_trees(const Grid& grid, int patch_size, MPI_Comm comm);

// What every rank holds for the trees of the whole mesh.
double connectivity_bytes(const Grid& grid, int patch_size);

}  // namespace abut
