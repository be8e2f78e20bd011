// The cells of one level as places in the domain, and the regions that show in them.
#pragma once

#include <span>

#include "abut/input/case.hpp"

namespace abut {

// The cells from `first` up to, but not including, `last`.
struct Block {
  std::array<int, 3> first{};
  std::array<int, 3> last{};

  static Block of(std::array<int, 3> cell) { return {cell, {cell[0] + 1, cell[1] + 1, cell[2] + 1}}; }
  [[nodiscard]] int size(int axis) const { return last[axis] - first[axis]; }
  [[nodiscard]] std::array<int, 3> sizes() const { return {size(0), size(1), size(2)}; }
};

class LevelCells {
 public:
  LevelCells(const MeshSpec& mesh, int level);

  // With this level's cells.
  [[nodiscard]] const MeshSpec& mesh() const { return mesh_; }
  [[nodiscard]] Block whole() const { return {{}, mesh_.cells}; }
  // `index` may have a fraction: a cell's centre is at its index + 0.5.
  [[nodiscard]] double position(int axis, double index) const {
    return mesh_.lower[axis] + index * spacing_[axis];
  }
  [[nodiscard]] Point centre(std::array<int, 3> cell) const { return extent(Block::of(cell), 0.5).lower; }
  // Less `inset` cells on each side. It is flat along an axis that the mesh lacks.
  [[nodiscard]] Box extent(const Block& block, double inset) const;
  // What painting looks at: the cells' centres, or by volume all of the cells but for round-off.
  [[nodiscard]] Box painted(const Block& block) const;
  // The distance from a cell's face within which an outline is taken to lie on it.
  [[nodiscard]] double slack(int axis) const { return slack_ * spacing_[axis]; }

  // The cells whose centres are in the box.
  [[nodiscard]] Block centres_in(const Box& box) const;
  // The cells that painting may give to the shape.
  [[nodiscard]] Block around(const Shape& shape) const;
  // Of the whole ring or shell in a curved geometry, and else per unit length along each missing axis.
  [[nodiscard]] double volume(const Box& box) const;

 private:
  MeshSpec mesh_;
  Point spacing_{};
  double slack_ = 1e-9;
};

// Numbers of regions, topmost first.
using RegionStack = std::vector<std::size_t>;

inline constexpr std::size_t no_region = -1;

RegionStack all_regions(const std::vector<Region>& regions);
// Those of the candidates that may show in the box. True if the last of them holds all of it.
bool find_showing(const std::vector<Region>& regions, const RegionStack& candidates, const Box& box,
                  RegionStack& showing);
// Or no_region.
std::size_t top_region(const std::vector<Region>& regions, std::span<const std::size_t> candidates,
                       Point point);

// The error for a cell that no region covers, without its key.
std::string uncovered_message(Point centre, int dimensions, int level);

}  // namespace abut
