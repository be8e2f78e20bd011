#include "tagger.hpp"

#include <utility>

#include "abut/input/geometry.hpp"
#include "abut/input/level_cells.hpp"
#include "abut/input/thin_solids.hpp"

namespace abut {
namespace {

void sort_unique(std::vector<Quadrant>& quadrants) {
  std::sort(quadrants.begin(), quadrants.end());
  quadrants.erase(std::unique(quadrants.begin(), quadrants.end()), quadrants.end());
}

bool has_a_leak(const Case& setup, const RefinementBox& limit, int coarsening) {
  MeshSpec coarser = setup.mesh;
  for (int axis = 0; axis < coarser.dimensions; ++axis) coarser.cells[axis] /= coarsening;
  // The box holds back every patch that it meets.
  const LevelCells cells(coarser, limit.max_level);
  Box reach = limit.box;
  for (int axis = 0; axis < coarser.dimensions; ++axis) {
    const double patch = setup.amr.patch_size * cells.mesh().spacing(axis) / coarsening;
    reach.lower[axis] -= patch;
    reach.upper[axis] += patch;
  }
  const Block block = cells.centres_in(reach);
  return std::ranges::min(block.sizes()) > 0 && find_leak(setup.regions, cells, block);
}

// A wall has holes where it misses the cells' centres, and if it is under two cells thick it may leak where
// it passes from one level to another.
bool a_box_has_a_thin_wall(const Case& setup) {
  return std::ranges::any_of(setup.amr.boxes, [&](const RefinementBox& limit) {
    return limit.max_level < setup.amr.levels && (has_a_leak(setup, limit, 2) || has_a_leak(setup, limit, 1));
  });
}

}  // namespace

Tagger::Tagger(const Case& setup, const Fields& fields, std::size_t most_splits)
    : setup_(setup),
      fields_(fields),
      grid_(setup),
      most_splits_(most_splits),
      walls_overrule_boxes_(a_box_has_a_thin_wall(setup)) {}

int regrid_interval(const AmrSpec& amr) {
  return amr.regrid_every > 0 ? amr.regrid_every : std::max(8 >> amr.levels, 1);
}

// No wave is faster than the one that sets the step.
int Tagger::buffer(int target) const {
  const double travel = std::ceil(setup_.time.cfl * regrid_interval(setup_.amr) * (1 << target));
  return static_cast<int>(std::min(travel + setup_.amr.buffer, 1e9));
}

void Tagger::ask(Requests& requests, int level, const Span& cells, int target) {
  Span range{};
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    const auto scaled = [&](std::int64_t index) {
      return target >= level ? index << (target - level) : index >> (level - target);
    };
    const int width = 2 * setup_.amr.patch_size;
    range.first[axis] = static_cast<int>(scaled(cells.first[axis]) / width);
    range.last[axis] = static_cast<int>(std::max<std::int64_t>(scaled(cells.last[axis] + 1) - 1, 0) / width);
  }
  ask_to_split(requests, range, target);
}

// Each lane asks for itself, so that the mesh does not depend on the width of a vector.
void Tagger::ask(Requests& requests, int level, const CellIndex& first, const CellIndex& each, Mask chosen,
                 int target, const Margins& margins) {
  const double children = 1 << (target - level);
  const double per_width = 0.5 / setup_.amr.patch_size;
  std::array<Pack, 3> lowest;
  std::array<Pack, 3> highest;
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    const Pack start =
        children * ((axis == 0 ? lane_numbers() : Pack(0.0)) + static_cast<double>(first[axis]));
    lowest[axis] = floor((start - margins.lower[axis] + 0.5) * per_width);
    highest[axis] = floor((start + margins.upper[axis] + (children * each[axis] - 0.5)) * per_width);
  }
  while (any(chosen)) {
    const int k = std::countr_zero(bits(chosen));
    Span range{};
    Mask covered = chosen;
    for (int axis = 0; axis < grid_.dimensions(); ++axis) {
      const double low = lane(lowest[axis], k);
      const double high = lane(highest[axis], k);
      covered = covered && lowest[axis] >= Pack(low) && highest[axis] <= Pack(high);
      range.first[axis] = static_cast<int>(low);
      range.last[axis] = static_cast<int>(high);
    }
    ask_to_split(requests, range, target);
    chosen = chosen && !covered;
  }
}

void Tagger::ask_to_split(Requests& requests, Span range, int target) {
  auto& [splits, distinct, lately_asked] = requests;
  if (target == 0 || distinct > most_splits_) return;
  // Neighbouring cells mostly ask for the same.
  const auto covers = [&](const std::pair<int, Span>& asked) {
    return asked.first == target && asked.second.holds(range);
  };
  if (std::any_of(lately_asked.rbegin(), lately_asked.rend(), covers)) return;
  if (lately_asked.size() == 32) lately_asked.clear();
  lately_asked.emplace_back(target, range);

  CellIndex count = one_cell;
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    count[axis] = grid_.cells(target, axis) / (2 * setup_.amr.patch_size);
    if (!grid_.periodic(axis) || range.last[axis] - range.first[axis] >= count[axis]) {
      range.first[axis] = grid_.periodic(axis) ? 0 : std::max(range.first[axis], 0);
      range.last[axis] = grid_.periodic(axis) ? count[axis] - 1 : std::min(range.last[axis], count[axis] - 1);
    }
  }
  for_each_index(range.first, range.size(), [&](CellIndex place) {
    for (int axis = 0; axis < 3; ++axis)
      place[axis] = (place[axis] % count[axis] + count[axis]) % count[axis];
    requests.splits.push_back({target - 1, place});
  });
  if (splits.size() > 2 * distinct + 100000) {
    sort_unique(splits);
    distinct = splits.size();
  }
}

// The strength that asks for the level. Those below the finest cost little, and less is enough for them.
double Tagger::threshold(int level) const {
  if (setup_.amr.density_error == 0) return level >= setup_.amr.levels ? 1 : 0.125;
  return error_threshold(setup_.amr, level);
}

// Where a feature will go before the next regrid.
Tagger::Margins Tagger::path(const FeatureVelocity& velocity, int target, std::optional<double> dt) const {
  constexpr double allowance = 1.25;  // for a front that speeds up, or a step that grows
  Margins margins = Margins::all_round(buffer(target));
  if (setup_.amr.density_error == 0 || !dt) return margins;
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    const double cells_by_speed = allowance * *dt * regrid_interval(setup_.amr) / grid_.spacing(target, axis);
    const auto wanted = [&](Pack speed) {
      return ceil(max(speed, Pack(0.0)) * cells_by_speed) + static_cast<double>(setup_.amr.buffer);
    };
    margins.lower[axis] = min(wanted(-velocity.least[axis]), margins.lower[axis]);
    margins.upper[axis] = min(wanted(velocity.most[axis]), margins.upper[axis]);
  }
  return margins;
}

void Tagger::tag_flow(const Patch& patch, const PatchView& cells, std::optional<double> dt) {
  const AmrSpec& amr = setup_.amr;
  const FeatureFinder finder(amr, fields_, grid_.dimensions(), cells);
  const bool follows_fronts = amr.density_error > 0 && dt.has_value();
  const Pack refines(threshold(patch.level + 1));
  const Pack keeps(threshold(patch.level));
  const CellIndex each = patch.size / cells.size;
  bool has_wall = false;
  for_each_vector(cells, [&](const CellIndex& first, Mask inside) {
    const Features found = finder.find(first);
    if (any(found.wall && inside)) {
      has_wall = true;
      ask(walls_overrule_boxes_ ? needed_ : wanted_, patch.level, patch.origin + first, each,
          found.wall && inside, amr.levels, Margins::all_round(amr.buffer + ghost_width));
    }

    const Mask finer = found.strength > refines;
    Mask tagged = inside && (found.interface || finer || found.coarser_strength > keeps);
    if (!any(tagged)) return;
    const FeatureVelocity velocity = follows_fronts ? finder.velocity(first) : FeatureVelocity();
    const auto take = [&](Mask chosen, int target) {
      if (any(chosen))
        ask(wanted_, patch.level, patch.origin + first, each, chosen, target, path(velocity, target, dt));
      tagged = tagged && !chosen;
    };
    if (patch.level < amr.levels) {
      take(tagged && found.interface, amr.levels);
      take(tagged && finer, patch.level + 1);
    }
    take(tagged, patch.level);
  });
  // Merging cells at a wall would change its shape, and with it the mass.
  if (has_wall && patch.level > 0)
    needed_.splits.push_back(Quadrant{patch.level, patch.origin / patch.size}.parent());
}

// Sound may go any way.
void Tagger::tag_waves(const WaveCells& cells, std::optional<double> dt) {
  FeatureVelocity bounds{};
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    bounds.least[axis] = cells.velocity[axis] - cells.sound_speed;
    bounds.most[axis] = cells.velocity[axis] + cells.sound_speed;
  }
  ask(wanted_, cells.level, cells.first, cells.each, cells.chosen, cells.target,
      path(bounds, cells.target, dt));
}

Tagger::Span Tagger::cells_in(const Box& box, int level) const {
  Span span{};
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    // The slack keeps a box whose edge lies on a cell's from claiming the cell beyond.
    const double count = grid_.cells(level, axis);
    span.first[axis] = static_cast<int>(
        std::clamp(std::floor(grid_.index(level, axis, box.lower[axis]) + 1e-6), 0.0, count));
    span.last[axis] = static_cast<int>(std::clamp(std::ceil(grid_.index(level, axis, box.upper[axis]) - 1e-6),
                                                  0.0, count)) -
                      1;
    // A box that reaches a non-reflecting side goes on through its layer.
    const int start = grid_.domain_start(level)[axis];
    const int last = start + grid_.domain_cells(level)[axis] - 1;
    if (span.first[axis] <= start && span.last[axis] >= start) span.first[axis] = 0;
    if (span.last[axis] >= last && span.first[axis] <= last) span.last[axis] = grid_.cells(level, axis) - 1;
  }
  return span;
}

double Tagger::forced_cells() const {
  double most = 0;
  for (const RefinementBox& box : setup_.amr.boxes) {
    const CellIndex size = cells_in(box.box, box.min_level).size();
    most = std::max(most, 1.0 * size[0] * size[1] * size[2]);
  }
  return most;
}

void Tagger::tag_boxes(const Patch& patch) {
  for (const RefinementBox& box : setup_.amr.boxes) {
    Span span = cells_in(box.box, patch.level);
    for (int axis = 0; axis < 3; ++axis) {
      span.first[axis] = std::max(span.first[axis], patch.origin[axis]);
      span.last[axis] = std::min(span.last[axis], patch.origin[axis] + patch.size[axis] - 1);
    }
    if (span.empty()) continue;
    ask(wanted_, patch.level, span, std::min(box.min_level, patch.level + 1));
  }
}

void Tagger::tag_outlines(const Patch& patch) {
  const int finest = setup_.amr.levels;
  if (patch.level == finest) return;
  // The finest cells in the patch and in the buffer around it.
  const LevelCells cells(setup_.mesh, finest);
  Block block = cells.whole();
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    const auto finest_index = [&](std::int64_t index, int margin) {
      const std::int64_t inside =
          (index << (finest - patch.level)) + margin - grid_.domain_start(finest)[axis];
      return static_cast<int>(std::clamp<std::int64_t>(inside, 0, grid_.domain_cells(finest)[axis] - 1));
    };
    block.first[axis] = finest_index(patch.origin[axis], -buffer(finest));
    block.last[axis] = finest_index(patch.origin[axis] + patch.size[axis], buffer(finest) - 1) + 1;
  }
  const Box reach = cells.painted(block);
  const auto shows_a_solid = [&] {
    RegionStack showing;
    find_showing(setup_.regions, all_regions(setup_.regions), reach, showing);
    return std::ranges::any_of(showing, [&](std::size_t region) { return setup_.regions[region].solid; });
  };
  for (auto region = setup_.regions.rbegin(); region != setup_.regions.rend(); ++region) {
    if (outline_passes(region->shape, reach))
      return ask(walls_overrule_boxes_ && shows_a_solid() ? needed_ : wanted_, patch.level,
                 {patch.origin, patch.origin}, patch.level + 1);
    if (contains(region->shape, reach.lower)) return;
  }
}

std::vector<Quadrant> Tagger::take() {
  std::vector<Quadrant> splits = std::exchange(wanted_, {}).splits;
  sort_unique(splits);
  // A box forbids the splitting of any quadrant of its max_level that it meets, and so of all within it.
  const int size = setup_.amr.patch_size;
  for (const RefinementBox& box : setup_.amr.boxes) {
    const Span span = cells_in(box.box, box.max_level);
    if (span.empty()) continue;
    for (Quadrant& split : splits) {
      if (split.level < box.max_level) continue;
      const int up = split.level - box.max_level;
      const Quadrant top{box.max_level, split.place >> up};
      const auto meets = [&](int axis) {
        return top.place[axis] >= span.first[axis] / size && top.place[axis] <= span.last[axis] / size;
      };
      if (meets(0) && meets(1) && meets(2)) split = top.parent();
    }
  }
  std::erase_if(splits, [](const Quadrant& split) { return split.level < 0; });
  std::ranges::copy(std::exchange(needed_, {}).splits, std::back_inserter(splits));
  sort_unique(splits);
  return splits;
}

}  // namespace abut
