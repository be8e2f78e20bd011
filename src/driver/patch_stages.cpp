#include "patch_stages.hpp"

namespace abut {
namespace {

PatchOutcome outcome_of(const CellBox& box, std::vector<CellIndex> bad_cells, double courant = 0) {
  for (CellIndex& cell : bad_cells) cell = cell + box.origin;
  return {courant, std::move(bad_cells)};
}

// Whether the cell is troubled or beside one that is. It may lie beyond the domain.
bool flattened(const Grid& grid, int level, CellIndex cell, const TroubledCells& troubled) {
  const CellIndex inside = grid.image(level, cell);
  bool found = troubled.contains(inside);
  for_each_direction(grid.dimensions(), [&](const CellIndex& direction) {
    found = found || troubled.contains(grid.image(level, inside + direction));
  });
  return found;
}

}  // namespace

PatchStages::PatchStages(const Case& setup, const Model& model, Mesh& mesh, RankStatistics& statistics)
    : setup_(setup),
      model_(model),
      mesh_(mesh),
      statistics_(statistics),
      tile_(mesh.make_tile()),
      sweeper_(model) {}

double* PatchStages::edge(const Patch& patch, int axis, int side) {
  const int start = patch.edges[axis][side];
  if (start < 0) return nullptr;
  double* fluxes = mesh_.edge_fluxes(patch.level).data() + start;
  std::fill_n(fluxes, EdgeFluxes::slots(model_.fields) * cell_count(with(patch.size, axis, 1)), 0.0);
  return fluxes;
}

double* PatchStages::edge(const PatchGroup& group, int axis, int side) {
  if (std::ranges::all_of(group.members, [&](const Patch* patch) { return patch->edges[axis][side] < 0; }))
    return nullptr;
  std::vector<double>& fluxes = group_edges_[axis][side];
  fluxes.assign(EdgeFluxes::slots(model_.fields) * cell_count(with(group.size, axis, 1)), 0.0);
  return fluxes.data();
}

void PatchStages::share_out_edge(const PatchGroup& group, int axis, int side, double* fluxes) {
  const PatchView all = EdgeFluxes::view(fluxes, group.size, axis);
  for (const Patch* patch : group.members) {
    if (patch->edges[axis][side] < 0) continue;
    const PatchView own =
        EdgeFluxes::view(&mesh_.edge_fluxes(group.level)[patch->edges[axis][side]], patch->size, axis);
    copy_cells(all.window(with(patch->origin - group.origin, axis, 0), own.size), own,
               EdgeFluxes::slots(model_.fields));
  }
}

PatchOutcome PatchStages::advance(const PatchGroup& group, const PatchGroup* upcoming,
                                  const HyperbolicPass& pass, const TroubledCells& troubled) {
  {
    const auto timer = statistics_.time(Timer::halo);
    mesh_.load(group, pass.time_fraction, tile_);
  }
  PatchOutcome outcome = sweep(group, upcoming, pass, troubled);

  std::vector<CellIndex> bad_cells;
  const auto already_writable = [] {};
  for (const auto& [stage, dt] : pass.sources) {
    const int changed = stage->advance(tile_.owned(), dt, already_writable, bad_cells);
    for (Patch* patch : group.members)
      patch->workload.reacting_cells = changed / static_cast<int>(group.members.size());
  }
  outcome.merge(outcome_of(group, std::move(bad_cells)));
  {
    const auto timer = statistics_.time(Timer::hyperbolic);
    for (Patch* patch : group.members)
      copy_cells(group.part(tile_.owned(), *patch), mesh_.write(*patch, Copy::spare), model_.fields.count);
  }
  if (!pass.checks_result) return outcome;
  const auto timer = statistics_.time(Timer::closure);
  // Whichever copy has the smaller gaps between its rows is the quicker to read.
  for (Patch* patch : group.members) {
    const PatchView stored = mesh_.cells_of(*patch, Copy::spare);
    const PatchView swept = group.part(tile_.owned(), *patch);
    outcome.merge(check(*patch, stored.row <= swept.row ? stored : swept, pass));
  }
  return outcome;
}

PatchOutcome PatchStages::sweep(const PatchGroup& group, const PatchGroup* upcoming,
                                const HyperbolicPass& pass, const TroubledCells& troubled) {
  const auto timer = statistics_.time(Timer::hyperbolic);
  mark_troubled(group, troubled);
  const int dimensions = mesh_.grid().dimensions();
  std::array<SweepTask, 3> tasks;
  for (int turn = 0; turn < dimensions; ++turn) {
    const int axis = pass.reversed ? dimensions - 1 - turn : turn;
    tasks[turn] = {
        axis, pass.dt, mesh_.grid().spacing(group.level, axis), {edge(group, axis, 0), edge(group, axis, 1)}};
  }
  // A 3D tile is too large to bring into the cache ahead of its time.
  if (dimensions == 2) {
    const auto want = [&](int turn, const PatchGroup& whose, Copy copy) {
      wanted_next_[turn].clear();
      for (const Patch* patch : whose.members) wanted_next_[turn].push_back(mesh_.cells_of(*patch, copy));
      tasks[turn].wanted_next = wanted_next_[turn];
    };
    want(0, group, Copy::spare);
    if (upcoming != nullptr) want(1, *upcoming, Copy::present);
  }
  SweepReport report;
  sweeper_.advance(tile_, std::span(tasks).first(dimensions), report, statistics_.counters);
  for (const SweepTask& task : tasks) {
    for (int side = 0; side < 2; ++side) {
      if (task.edges[side] != nullptr) share_out_edge(group, task.axis, side, task.edges[side]);
    }
  }
  return outcome_of(group, std::move(report.bad_cells), report.courant);
}

// It leaves the closure's ratios alone, so a step has the same bits whether or not it is checked.
PatchOutcome PatchStages::check(Patch& patch, const PatchView& result, const HyperbolicPass& pass) {
  std::vector<CellIndex> bad_cells;
  const PatchDiagnostics found = diagnose(model_, result, bad_cells, statistics_.counters);
  if (pass.ends_step) {
    mesh_.known(patch, Copy::spare).diagnostics = found;
    if (mesh_.in_domain(patch)) mesh_.known(patch, Copy::spare).totals = totals(patch, result);
  }
  return outcome_of(patch, std::move(bad_cells), courant(found.extremes, patch.level, pass.dt));
}

double PatchStages::courant(const Extremes& extremes, int level, double dt) const {
  double largest = 0;
  for (int axis = 0; axis < mesh_.grid().dimensions(); ++axis)
    largest = max(largest, extremes.speed[axis] * dt / mesh_.grid().spacing(level, axis));
  return largest;
}

bool PatchStages::can_skip(Patch& patch, double time_fraction) {
  if (!setup_.time.skip_undisturbed || !mesh_.undisturbed(patch, time_fraction, tile_)) return false;
  const PatchView cell = mesh_.present(patch).window({}, one_cell);
  for (int axis = 0; axis < model_.fields.components(); ++axis) {
    const bool moves = cell(model_.fields.momentum(axis), {}) != 0;
    if (moves && (axis == mesh_.grid().radial_axis() || patch.borders_another_level())) return false;
  }
  std::optional<PatchDiagnostics>& known = mesh_.known(patch).diagnostics;
  if (!known) {
    std::vector<CellIndex> bad_cells;
    const PatchDiagnostics found = diagnose(model_, cell, bad_cells, statistics_.counters);
    if (!bad_cells.empty()) return false;
    known = found;
  }
  return known->partly_burnt_cells == 0;
}

PatchOutcome PatchStages::skip(Patch& patch, const HyperbolicPass& pass) {
  const Fields& fields = model_.fields;
  const std::optional<PatchDiagnostics>& known = mesh_.known(patch).diagnostics;
  Extremes extremes = known ? known->extremes : Extremes();
  for (int axis = 0; axis < 3; ++axis) {
    for (int side = 0; side < 2; ++side) {
      double* fluxes = edge(patch, axis, side);
      if (fluxes == nullptr || extremes.pressure == Extremes::none) continue;
      const std::ptrdiff_t length = cell_count(with(patch.size, axis, 1));
      std::fill_n(fluxes + EdgeFluxes::pressure_slot(fields) * length, length, pass.dt * extremes.pressure);
    }
  }

  CellValues values = mesh_.present(patch).cell(fields.count);
  std::vector<CellIndex> bad_cells;
  bool changed = false;
  for (const auto& [stage, dt] : pass.sources)
    changed = stage->advance_state(values, dt, bad_cells) || changed;
  if (changed) {
    LoneCell cell(values);
    extremes.merge(diagnose(model_, cell.view(), bad_cells, statistics_.counters).extremes);
    mesh_.fill(patch, Copy::spare, cell.view().cell(fields.count));
  } else {
    mesh_.carry_over(patch);
  }
  patch.workload.reacting_cells = 0;
  return outcome_of(patch, std::move(bad_cells), courant(extremes, patch.level, pass.dt));
}

PatchOutcome PatchStages::apply(Patch& patch, const SourceStep& source) {
  std::vector<CellIndex> bad_cells;
  if (mesh_.known(patch).constant) {
    CellValues values = mesh_.present(patch).cell(model_.fields.count);
    if (source.stage->advance_state(values, source.dt, bad_cells)) mesh_.fill(patch, Copy::present, values);
  } else {
    // Most patches do not change, and need no copy for an undo.
    const auto before_change = [&] { mesh_.write(patch); };
    patch.workload.reacting_cells =
        source.stage->advance(mesh_.present(patch), source.dt, before_change, bad_cells);
  }
  return outcome_of(patch, std::move(bad_cells));
}

PatchOutcome PatchStages::measure(Patch& patch, Extremes& extremes, Totals& sums) {
  std::vector<CellIndex> bad_cells;
  const PatchView view = mesh_.present(patch);
  KnownFacts& known = mesh_.known(patch);
  const PatchDiagnostics found = known.diagnostics
                                     ? *known.diagnostics
                                     : diagnose(model_, known.constant ? view.window({}, one_cell) : view,
                                                bad_cells, statistics_.counters);
  if (bad_cells.empty()) known.diagnostics = found;
  if (!mesh_.in_domain(patch)) {
    extremes.merge({.speed = found.extremes.speed});
    return outcome_of(patch, std::move(bad_cells));
  }
  extremes.merge(found.extremes);
  const Totals& own = known.totals ? *known.totals : known.totals.emplace(totals(patch, view));
  sums.add(own);
  return outcome_of(patch, std::move(bad_cells));
}

Totals PatchStages::totals(const Patch& patch, const PatchView& view) {
  const Fields& fields = model_.fields;
  const int axis =
      mesh_.grid().radial_axis() == 0 ? 0 : 1;  // the only one along which the volumes may differ
  volumes_.resize(view.size[axis] + lanes);
  for (int k = 0; k < view.size[axis]; ++k)
    volumes_[k] = mesh_.grid().volume(patch.level, patch.origin + with({}, axis, k));
  Totals sums;
  const auto add = [&](ExactSum& sum, int field) {
    sum.add(view, field, volumes_.data(), axis, fields.solid);
  };
  for (int k = 0; k < fields.components(); ++k) add(sums.momentum[k], fields.momentum(k));
  add(sums.energy, Fields::energy);
  for (int i = 0; i < fields.phases; ++i) add(sums.mass[i], Fields::mass[i]);
  return sums;
}

bool PatchStages::near(const PatchGroup& group, const TroubledCells& troubled) const {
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

void PatchStages::mark_troubled(const PatchGroup& group, const TroubledCells& troubled) {
  tile_.first_order = near(group, troubled);
  if (!tile_.first_order) return;
  const PatchView view = tile_.owned();
  for_each_index(-tile_.ghosts(), tile_.whole().size, [&](const CellIndex& cell) {
    view(tile_.first_order_field(), cell) =
        flattened(mesh_.grid(), group.level, group.origin + cell, troubled) ? 1 : 0;
  });
}

}  // namespace abut
