#include "abut/input/thin_solids.hpp"

#include <cmath>
#include <numeric>
#include <set>

#include "abut/input/geometry.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

class LeakSearch {
 public:
  LeakSearch(const std::vector<Region>& regions, const LevelCells& cells)
      : regions_(regions), cells_(cells) {}

  std::optional<Leak> in(const Block& block, const RegionStack& candidates) {  // NOLINT(misc-no-recursion)
    const RegionStack showing = showing_in(grown(block, 0, 1), candidates);
    if (!may_be_thin(showing) || budget_ < 0) return std::nullopt;
    const auto sizes = block.sizes();
    const auto longest = std::ranges::max_element(sizes) - sizes.begin();
    if (sizes[longest] == 1) return from(block.first, showing);
    Block lower = block;
    Block upper = block;
    lower.last[longest] = upper.first[longest] = std::midpoint(block.first[longest], block.last[longest]);
    const std::optional<Leak> leak = in(lower, showing);
    return leak ? leak : in(upper, showing);
  }

 private:
  using Cell = std::array<int, 3>;
  static constexpr int detour = 4;  // cells

  [[nodiscard]] Block grown(Block block, int below, int above) const {
    for (int axis = 0; axis < cells_.mesh().dimensions; ++axis) {
      block.first[axis] = std::max(block.first[axis] - below, 0);
      block.last[axis] = std::min(block.last[axis] + above, cells_.mesh().cells[axis]);
    }
    return block;
  }

  RegionStack showing_in(const Box& box, const RegionStack& candidates) {
    for (const std::size_t region : candidates) budget_ -= 4 + cost_of(regions_[region].shape);
    RegionStack showing;
    find_showing(regions_, candidates, box, showing);
    return showing;
  }
  RegionStack showing_in(const Block& block, const RegionStack& candidates) {
    return showing_in(cells_.extent(block, 0.5), candidates);
  }

  [[nodiscard]] bool is_thick(const Shape& shape) const {
    if (std::holds_alternative<Everywhere>(shape) || std::holds_alternative<HalfSpace>(shape)) return true;
    const bool round = std::holds_alternative<Circle>(shape);
    if (!round && !std::holds_alternative<Box>(shape)) return false;
    const Box box = bounding_box(shape);
    for (int axis = 0; axis < cells_.mesh().dimensions; ++axis) {
      if (box.upper[axis] - box.lower[axis] < (round ? 2 : 1.001) * cells_.mesh().spacing(axis)) return false;
    }
    return true;
  }

  // A fluid that is painted over a thick solid may leave a thin one.
  [[nodiscard]] bool may_be_thin(const RegionStack& showing) const {
    const auto is_fluid = [&](std::size_t region) { return !regions_[region].solid; };
    if (std::ranges::none_of(showing, is_fluid)) return false;
    bool carved = false;
    for (const std::size_t region : showing) {
      if (!is_fluid(region) && (carved || !is_thick(regions_[region].shape))) return true;
      carved = carved || is_fluid(region);
    }
    return false;
  }

  [[nodiscard]] bool is_solid(Point point, const RegionStack& candidates) const {
    const std::size_t region = top_region(regions_, candidates, point);
    return region != no_region && regions_[region].solid;
  }

  // The line is a box with a length only along the axis.
  // NOLINTNEXTLINE(misc-no-recursion)
  std::optional<Leak> solid_on(const Box& line, int axis, const RegionStack& candidates, int halvings = 16) {
    const RegionStack showing = showing_in(line, candidates);
    if (std::ranges::none_of(showing, [&](std::size_t region) { return regions_[region].solid; }))
      return std::nullopt;
    Box lower = line;
    Box upper = line;
    lower.upper[axis] = upper.lower[axis] = std::midpoint(line.lower[axis], line.upper[axis]);
    if (is_solid(upper.lower, showing))
      return Leak{top_region(regions_, showing, upper.lower), upper.lower, axis};
    if (halvings == 0 || showing.size() == 1 || budget_ < 0) return std::nullopt;
    const std::optional<Leak> leak = solid_on(lower, axis, showing, halvings - 1);
    return leak ? leak : solid_on(upper, axis, showing, halvings - 1);
  }

  std::optional<Leak> solid_between(const Cell& a, const Cell& b, int axis, const RegionStack& candidates) {
    return solid_on({cells_.centre(std::min(a, b)), cells_.centre(std::max(a, b))}, axis, candidates);
  }

  // By steps between cells' centres that meet no solid.
  bool has_way_round(const Cell& start, const Cell& goal) {
    const Block near = grown(Block::of(start), detour, detour + 1);
    const RegionStack showing = showing_in(near, all_);
    std::vector<Cell> reached{start};
    std::set<Cell> known{start};
    for (std::size_t k = 0; k < reached.size(); ++k) {
      for (int way = 0; way < 2 * cells_.mesh().dimensions; ++way) {
        const int axis = way / 2;
        Cell next = reached[k];
        next[axis] += way % 2 == 0 ? 1 : -1;
        if (next[axis] < near.first[axis] || next[axis] >= near.last[axis] || known.contains(next)) continue;
        if (is_solid(cells_.centre(next), showing) || solid_between(reached[k], next, axis, showing))
          continue;
        if (next == goal) return true;
        known.insert(next);
        reached.push_back(next);
      }
    }
    return false;
  }

  std::optional<Leak> from(const Cell& cell, const RegionStack& showing) {
    if (is_solid(cells_.centre(cell), showing)) return std::nullopt;
    for (int axis = 0; axis < cells_.mesh().dimensions; ++axis) {
      Cell next = cell;
      if (++next[axis] == cells_.mesh().cells[axis] || is_solid(cells_.centre(next), showing)) continue;
      const std::optional<Leak> leak = solid_between(cell, next, axis, showing);
      if (leak && !has_way_round(cell, next)) return leak;
    }
    return std::nullopt;
  }

  const std::vector<Region>& regions_;
  const LevelCells& cells_;
  RegionStack all_ = all_regions(regions_);
  double budget_ = 5e7;  // in the units of cost_of()
};

}  // namespace

std::optional<Leak> find_leak(const std::vector<Region>& regions, const LevelCells& cells,
                              const Block& block) try {
  if (std::ranges::none_of(regions, &Region::solid)) return std::nullopt;
  return LeakSearch(regions, cells).in(block, all_regions(regions));
} catch (const InputError&) {
  return std::nullopt;  // a shape's formula need have no value between the cells' centres
}

}  // namespace abut
