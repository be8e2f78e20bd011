// This rank's leaves of the adaptive mesh, found by their place, and the windows that others have onto them.
#pragma once

#include <unordered_map>

#include "exchange.hpp"
#include "forest.hpp"

namespace abut {

// A window onto a leaf, and where it goes in the patch that wants it.
struct Link {
  Window window;
  CellIndex target{};
  const Patch* source = nullptr;  // the leaf's patch, if it is on this rank
  int place = 0;                  // in the exchange, if it is not
};

// One of a leaf's neighbours, and the ghost cells that it fills.
struct Contact {
  OwnedLeaf neighbour;
  CellIndex direction{};
  Window window;
  CellIndex target{};
};

class Leaves {
 public:
  Leaves(const Grid& grid, const Forest& forest, int patch_size, MPI_Comm comm);

  [[nodiscard]] const CellIndex& patch_size() const { return size_; }
  [[nodiscard]] int rank() const { return rank_; }
  // After the store's patches have changed.
  void index(PatchStore& store);

  [[nodiscard]] Quadrant quadrant_of(const Patch& patch) const { return {patch.level, patch.origin / size_}; }
  [[nodiscard]] Patch& at(const Quadrant& leaf) const { return *patches_.at(leaf); }
  // Null if the cell is not in a leaf of that level which this rank holds.
  [[nodiscard]] Patch* holding(int level, const CellIndex& cell) const;

  [[nodiscard]] Contact contact(const Quadrant& leaf, const Assignment::Neighbour& neighbour) const;
  // Orders the window from the exchange, unless the leaf is on this rank.
  template <class AnyExchange>
  [[nodiscard]] Link link_to(const OwnedLeaf& leaf, const Window& window, const CellIndex& target,
                             AnyExchange& exchange) const {
    if (leaf.rank == rank_) return {window, target, &at(leaf.leaf), 0};
    return {window, target, nullptr, exchange.request(leaf.rank, window)};
  }

 private:
  const Grid& grid_;
  const Forest& forest_;
  CellIndex size_;
  int rank_ = 0;
  std::unordered_map<Quadrant, Patch*, QuadrantHash> patches_;
};

}  // namespace abut
