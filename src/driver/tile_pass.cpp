#include "tile_pass.hpp"

#include "abut/driver/mesh_diagnostics.hpp"

namespace abut {
namespace {

// Whether the cell is troubled or beside one that is. It may lie beyond the domain.
bool gets_first_order(const Grid& grid, int level, CellIndex cell, const TroubledCells& troubled) {
  const CellIndex inside = grid.image(level, cell);
  bool found = troubled.contains(inside);
  for_each_direction(grid.dimensions(), [&](const CellIndex& direction) {
    found = found || troubled.contains(grid.image(level, inside + direction));
  });
  return found;
}

// A quick test, by two corners. It may miss.
bool is_stirred(const PatchView& cells) {
  return cells(Fields::momentum_x, {}) != cells(Fields::momentum_x, cells.size - one_cell);
}

// The weights are fitted to the times of groups in the shipped cases.
Workload workload_of(const PatchGroup& group, const Tile& tile, const Counters& counters) {
  constexpr double of_a_copy = 0.4;        // for each cell of the group, with its diagnostics and tags
  constexpr double of_a_swept_cell = 0.5;  // ghost cells among them
  constexpr double of_a_mixed_closure = 0.15;
  constexpr double of_a_level_boundary = 2;  // for each cell along it
  constexpr double solves_of_a_burning_cell = 8;
  const auto real = [](std::int64_t count) { return static_cast<double>(count); };
  double transport = of_a_copy * real(cell_count(group.size)) +
                     of_a_swept_cell * real(cell_count(tile.whole().size)) +
                     of_a_mixed_closure * real(counters[Count::two_constituents]);
  for (const Patch* patch : group.members) {
    for (int axis = 0; axis < 3; ++axis)
      transport += of_a_level_boundary * real(cell_count(with(patch->size, axis, 1)) *
                                              (2 - std::ranges::count(patch->edges[axis], Patch::no_edge)));
  }
  const double solves = real(counters[Count::closure_evaluations] + counters[Count::reaction_substeps]);
  const double members = real(std::ssize(group.members));
  return {transport / members, solves / (solves_of_a_burning_cell * members)};
}

}  // namespace

PassOutcome TilePass::advance(const PatchGroup& group, const PatchGroup* upcoming, const LevelPass& taken,
                              const TroubledCells& troubled) {
  const Pass& pass = taken.pass;
  Tile& tile = mesh_.tile();
  EvenAxes even = load(group, taken.ghost_time, troubled, true);
  OperatorReport report = operate(group, upcoming, pass, tile);
  if (!report.bad_cells.empty() && even.any()) {
    even = load(group, taken.ghost_time, troubled, false);  // so that every bad cell is named
    report = operate(group, upcoming, pass, tile);
  }
  PassOutcome outcome;
  outcome.add(report, group.origin);
  outcome.updates = cell_count(tile.owned().size);
  outcome.counters.add(report.counters, cell_count(group.size) / outcome.updates - 1);

  const PatchView result = repeated(tile.owned(), group.size);
  {
    const auto timer = statistics_.time(Timer::hyperbolic);
    const Workload workload = workload_of(group, tile, report.counters);
    for (Patch* patch : group.members) {
      const PatchView part = group.part(result, *patch);
      copy_cells(part, mesh_.store().write(*patch, Copy::spare), model_.fields.count);
      KnownFacts& known = mesh_.store().known(*patch, Copy::spare);
      known.stirred = is_stirred(part);
      if (planes_ == PlaneWaves::apart) known.even = even | EvenAxes::of(model_.fields, even.thin(part));
      patch->workload = workload;
    }
  }
  if (!taken.checks_result && (taken.ends == nullptr || model_.fields.records() == 0)) return outcome;
  const auto timer = statistics_.time(Timer::closure);
  for (Patch* patch : group.members) {
    // Whichever copy has the smaller gaps between its rows is the quicker to read.
    const PatchView stored = mesh_.store().cells_of(*patch, Copy::spare);
    const PatchView in_tile = group.part(result, *patch);
    check(*patch, even.any() || stored.row <= in_tile.row ? stored : in_tile, taken, outcome);
  }
  return outcome;
}

OperatorReport TilePass::operate(const PatchGroup& group, const PatchGroup* upcoming, const Pass& pass,
                                 Tile& tile) {
  OperatorReport report;
  static const std::function<void()> nothing_to_save = [] {};
  const CellBox box{group.level, group.origin, tile.owned().size};
  const auto take = [&](const Substep& substep, const Surroundings* around) {
    substep.op->advance({mesh_.grid(), box, substep.time, substep.dt, tile.owned(), nothing_to_save, around},
                        report);
  };
  {
    const auto timer = statistics_.time(pass.main.op->timer());
    const Surroundings around = surroundings(group, upcoming, pass, tile);
    take(pass.main, &around);
    share_out_fluxes(group, around);
  }
  for (const Substep& source : pass.sources) {
    const auto timer = statistics_.time(source.op->timer());
    take(source, nullptr);
  }
  return report;
}

Surroundings TilePass::surroundings(const PatchGroup& group, const PatchGroup* upcoming, const Pass& pass,
                                    Tile& tile) {
  Surroundings around{tile, pass.reversed};
  const int dimensions = mesh_.grid().dimensions();
  for (int axis = 0; axis < dimensions; ++axis) {
    for (int side = 0; side < 2; ++side) {
      const auto meets_another_level = [&](const Patch* patch) {
        return patch->edges[axis][side] != Patch::no_edge;
      };
      if (std::ranges::none_of(group.members, meets_another_level)) continue;
      std::vector<double>& fluxes = side_fluxes_[axis][side];
      fluxes.assign(
          EdgeFluxes::slots(model_.fields) * cell_count(with(tile.owned().size, axis, 1)) + view_padding,
          0.0);
      around.side_fluxes[axis][side] = fluxes.data();
    }
  }
  // A 3D tile is too large to bring into the cache ahead of its time.
  if (dimensions != 2) return around;
  const auto want = [&](int turn, const PatchGroup& whose, Copy copy) {
    wanted_next_[turn].clear();
    for (const Patch* patch : whose.members) {
      // A spare buffer that is still the present one will be replaced by one that was just in use.
      if (copy == Copy::present || patch->buffers[0] != patch->buffers[1])
        wanted_next_[turn].push_back(mesh_.store().cells_of(*patch, copy));
    }
    around.wanted_next[turn] = wanted_next_[turn];
  };
  want(0, group, Copy::spare);
  if (upcoming != nullptr && !upcoming->even.any()) want(1, *upcoming, Copy::present);
  return around;
}

void TilePass::share_out_fluxes(const PatchGroup& group, const Surroundings& around) {
  for (int axis = 0; axis < 3; ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (around.side_fluxes[axis][side] == nullptr) continue;
      const PatchView all =
          repeated(EdgeFluxes::view(around.side_fluxes[axis][side], around.tile.owned().size, axis),
                   with(group.size, axis, 1));
      const std::span<double> of_level = mesh_.flux_registers()->pass_fluxes(group.level);
      for (const Patch* patch : group.members) {
        if (patch->edges[axis][side] == Patch::no_edge) continue;
        const PatchView own = EdgeFluxes::view(&of_level[patch->edges[axis][side]], patch->size, axis);
        copy_cells(all.window(with(patch->origin - group.origin, axis, 0), own.size), own,
                   EdgeFluxes::slots(model_.fields));
      }
    }
  }
}

// It leaves the closure's ratios alone, so a step has the same bits whether or not it is checked.
void TilePass::check(Patch& patch, const PatchView& result, const LevelPass& taken, PassOutcome& outcome) {
  const Pass& pass = taken.pass;
  const LineVisitor watcher =
      taken.ends != nullptr ? observer_.preview(*taken.ends, patch, result) : LineVisitor();
  if (!taken.checks_result) {
    Counters uncounted;
    if (watcher) for_each_closed_line(model_, result, uncounted, watcher);
    return;
  }
  const CellIndex distinct = mesh_.store().distinct_cells(patch, Copy::spare);
  const CellIndex unlike = watcher ? patch.size : distinct;
  std::vector<CellIndex> bad_cells;
  const PatchDiagnostics found =
      diagnose(model_, result.window({}, unlike), bad_cells, outcome.counters, watcher);
  if (!bad_cells.empty() && unlike != patch.size) {
    bad_cells.clear();
    diagnose(model_, result, bad_cells, outcome.counters);
  }
  for (const CellIndex& cell : bad_cells) outcome.bad_cells.push_back(patch.origin + cell);
  outcome.courant =
      max(outcome.courant, largest_courant_number(found.extremes, mesh_.grid(), patch.level, pass.main.dt));
  if (!pass.ends_coarse_step) return;

  // The history will want these, and the cells are in the cache now.
  mesh_.store().known(patch, Copy::spare).diagnostics = found;
  if (mesh_.in_domain(patch))
    mesh_.store().note_totals(patch, Copy::spare,
                              totals_of(model_, mesh_.grid(), patch, result, distinct, found));
}

bool TilePass::is_near(const PatchGroup& group, const TroubledCells& troubled) const {
  const Grid& grid = mesh_.grid();
  const auto within_reach = [&](const CellIndex& cell, int axis) {
    constexpr int reach = ghost_width + 1;
    int distance = cell[axis] - (group.origin[axis] - reach);
    if (const int count = grid.cells(group.level, axis); grid.periodic(axis))
      distance = (distance % count + count) % count;
    return distance >= 0 && distance < group.size[axis] + 2 * reach;
  };
  return std::any_of(troubled.begin(), troubled.end(), [&](const CellIndex& cell) {
    return within_reach(cell, 0) && within_reach(cell, 1) && within_reach(cell, 2);
  });
}

EvenAxes TilePass::load(const PatchGroup& group, const GhostTime& time, const TroubledCells& troubled,
                        bool may_thin) {
  const auto timer = statistics_.time(Timer::halo);
  Tile& tile = mesh_.tile();
  tile.first_order = is_near(group, troubled);
  if (may_thin && !tile.first_order && mesh_.load_thin(group, time, tile)) return group.even;
  mesh_.load(group, time, tile);
  if (!tile.first_order) return {};
  const PatchView view = tile.owned();
  for_each_index(-tile.ghosts(), tile.whole().size, [&](const CellIndex& cell) {
    view(tile.first_order_field(), cell) =
        gets_first_order(mesh_.grid(), group.level, group.origin + cell, troubled) ? 1 : 0;
  });
  return {};
}

}  // namespace abut
