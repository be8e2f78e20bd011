#include "leaves.hpp"

namespace abut {

Leaves::Leaves(const Grid& grid, const Forest& forest, int patch_size, MPI_Comm comm)
    : grid_(grid), forest_(forest), size_(along_axes(grid.dimensions(), patch_size, 1)) {
  MPI_Comm_rank(comm, &rank_);
}

void Leaves::index(PatchStore& store) {
  patches_.clear();
  for (int level = 0; level < store.levels(); ++level) {
    for (Patch& patch : store.patches(level)) patches_[quadrant_of(patch)] = &patch;
  }
}

Patch* Leaves::holding(int level, const CellIndex& cell) const {
  const auto found = patches_.find({level, cell / size_});
  return found == patches_.end() ? nullptr : found->second;
}

Contact Leaves::contact(const Quadrant& leaf, const Assignment::Neighbour& neighbour) const {
  const CellIndex direction = neighbour.direction();
  const Quadrant other = neighbour.leaf(forest_.beside(leaf, direction).value());
  // The ghost cells in this direction, cut to the neighbour's extent. Both are in the leaf's own cells.
  Contact found{{other, neighbour.rank}, direction, {other, leaf.level, {}, one_cell}, {}};
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    const int n = size_[axis];
    const int from = direction[axis] < 0 ? -grid_.ghost_cells() : direction[axis] * n;
    const int first = grid_.image(leaf.level, axis, leaf.place[axis] * n + from);
    const int extent = (2 * n) >> (other.level - leaf.level + 1);
    const int corner = other.place[axis] * extent;
    const int start = std::max(first, corner);
    found.window.start[axis] = start - corner;
    found.window.size[axis] =
        std::min(first + (direction[axis] == 0 ? n : grid_.ghost_cells()), corner + extent) - start;
    found.target[axis] = from + start - first;
  }
  return found;
}

}  // namespace abut
