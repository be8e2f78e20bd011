// p4est, spoken to in quadrants that are numbered across the whole domain. A 1D mesh is the forest's bottom
// row.
#pragma once

#include <p4est.h>

#include <functional>
#include <unordered_set>

#include "forest.hpp"

namespace abut {

using QuadrantSet = std::unordered_set<Quadrant, QuadrantHash>;

class Forest::Trees {
 public:
  Trees(CellIndex trees, std::array<bool, 2> periodic, MPI_Comm comm);

  // The rank that keeps the record of the quadrant's first leaf.
  [[nodiscard]] int tree_owner(const Quadrant& quadrant) const;
  // Visits this rank's records along the curve. `data_owner` is stored with the leaf.
  void for_each_leaf(const std::function<void(const Quadrant&, int& data_owner)>& visit);

  // The rest is collective. `splits` holds the ancestors of its members.
  void adapt(const QuadrantSet& splits, bool coarsen);
  // The other ranks' leaves that touch this rank's records.
  [[nodiscard]] std::vector<OwnedLeaf> ghosts();
  // Evens out the records, keeping each family on one rank so that coarsening does not depend on the ranks.
  void partition();

 private:
  [[nodiscard]] Quadrant quadrant(p4est_topidx_t tree, const p4est_quadrant_t& q) const;

  CellIndex size_;
  std::unique_ptr<p4est_connectivity_t, void (*)(p4est_connectivity_t*)> connectivity_;
  std::unique_ptr<p4est_t, void (*)(p4est_t*)> forest_;
  std::vector<p4est_topidx_t> tree_at_;
  const QuadrantSet* splits_ = nullptr;
};

}  // namespace abut
