#include "patch_stages.hpp"

namespace abut {
namespace {

PatchOutcome outcome_of(const Patch& patch, std::vector<CellIndex> bad_cells, double courant = 0) {
  for (CellIndex& cell : bad_cells) cell = {cell[0] + patch.origin[0], cell[1] + patch.origin[1]};
  return {courant, std::move(bad_cells)};
}

// Whether the cell is troubled or beside one that is. It may lie beyond the domain.
bool flattened(const Grid& grid, int level, CellIndex cell, const TroubledCells& troubled) {
  const CellIndex inside{grid.image(level, 0, cell[0]), grid.image(level, 1, cell[1])};
  for (int dy = -1; dy <= 1; ++dy) {
    for (int dx = -1; dx <= 1; ++dx) {
      if (troubled.contains({grid.image(level, 0, inside[0] + dx), grid.image(level, 1, inside[1] + dy)}))
        return true;
    }
  }
  return false;
}

}  // namespace

PatchStages::PatchStages(const Case& setup, const Model& model, Mesh& mesh, RankStatistics& statistics)
    : setup_(setup),
      model_(model),
      mesh_(mesh),
      statistics_(statistics),
      tile_(model.fields.count, setup.mesh.dimensions),
      sweeper_(model) {}

double* PatchStages::edge(const Patch& patch, int axis, int side) {
  const int start = patch.edges[axis][side];
  if (start < 0) return nullptr;
  double* fluxes = mesh_.edge_fluxes(patch.level).data() + start;
  std::fill_n(fluxes, EdgeFluxes::slots(model_.fields) * patch.size[1 - axis], 0.0);
  return fluxes;
}

PatchOutcome PatchStages::advance(Patch& patch, const HyperbolicPass& pass, const TroubledCells& troubled) {
  const Grid& grid = mesh_.grid();
  {
    const auto timer = statistics_.time(Timer::halo);
    patch.workload.skipped = can_skip(patch, pass.time_fraction);
    if (!patch.workload.skipped) mesh_.load(patch, pass.time_fraction, tile_);
  }
  if (patch.workload.skipped) return skip(patch, pass);

  const PatchView result = mesh_.write(patch, Copy::spare);
  const std::span<Patch> others = mesh_.patches(patch.level);
  const Patch* next = &patch + 1;
  const PatchView upcoming =
      next < others.data() + others.size() && !next->workload.skipped ? mesh_.present(*next) : PatchView();
  SweepReport report;
  {
    const auto timer = statistics_.time(Timer::hyperbolic);
    mark_troubled(patch, troubled);
    for (int turn = 0; turn < grid.dimensions(); ++turn) {
      const int axis = grid.dimensions() == 2 && pass.y_first ? 1 - turn : turn;
      const SweepTask task{axis,
                           turn + 1 < grid.dimensions(),
                           axis == 1 && grid.axisymmetric(),
                           pass.dt,
                           grid.spacing(patch.level, axis),
                           {edge(patch, axis, 0), edge(patch, axis, 1)},
                           turn == 0 ? result : upcoming};
      sweeper_.sweep(tile_, task, report, statistics_.counters);
    }
    copy_cells(tile_.owned(), result, model_.fields.count);
  }
  const auto already_writable = [] {};
  for (const auto& [stage, dt] : pass.sources)
    patch.workload.reacting_cells = stage->advance(result, dt, already_writable, report.bad_cells);
  // Diagnostics that are kept must be those that a restart would repeat bit for bit, so they may not change
  // the ratios.
  const auto timer = statistics_.time(Timer::closure);
  const PatchDiagnostics found =
      diagnose(model_, result, !pass.ends_step, report.bad_cells, statistics_.counters);
  if (pass.ends_step) {
    mesh_.known(patch, Copy::spare).diagnostics = found;
    mesh_.known(patch, Copy::spare).totals = totals(patch, result);
  }
  for (int axis = 0; axis < grid.dimensions(); ++axis) {
    report.courant =
        max(report.courant, found.extremes.speed[axis] * pass.dt / grid.spacing(patch.level, axis));
  }
  return outcome_of(patch, std::move(report.bad_cells), report.courant);
}

// A patch is skipped only where sweeping it would give back the same bits.
bool PatchStages::can_skip(Patch& patch, double time_fraction) {
  if (!setup_.time.skip_undisturbed || !mesh_.undisturbed(patch, time_fraction, tile_)) return false;
  const PatchView cell = mesh_.present(patch).window(0, 0, 1, 1);
  const bool moves_in_y = cell(Fields::momentum[1], 0, 0) != 0;
  const bool moves = moves_in_y || cell(Fields::momentum[0], 0, 0) != 0;
  if ((moves_in_y && mesh_.grid().axisymmetric()) || (moves && patch.borders_another_level())) return false;
  std::optional<PatchDiagnostics>& known = mesh_.known(patch).diagnostics;
  if (!known) {
    std::vector<CellIndex> bad_cells;
    const PatchDiagnostics found = diagnose(model_, cell, false, bad_cells, statistics_.counters);
    if (!bad_cells.empty()) return false;
    known = found;
  }
  return known->partly_burnt_cells == 0;
}

PatchOutcome PatchStages::skip(Patch& patch, const HyperbolicPass& pass) {
  const Fields& fields = model_.fields;
  PatchOutcome outcome;
  const std::optional<PatchDiagnostics>& known = mesh_.known(patch).diagnostics;
  const Extremes extremes = known ? known->extremes : Extremes();
  const auto note_speeds = [&](const Extremes& found) {
    for (int axis = 0; axis < mesh_.grid().dimensions(); ++axis) {
      outcome.courant =
          max(outcome.courant, found.speed[axis] * pass.dt / mesh_.grid().spacing(patch.level, axis));
    }
  };
  note_speeds(extremes);
  for (int axis = 0; axis < 2; ++axis) {
    for (int side = 0; side < 2; ++side) {
      double* fluxes = edge(patch, axis, side);
      if (fluxes == nullptr || extremes.pressure == Extremes::none) continue;
      const std::ptrdiff_t length = patch.size[1 - axis];
      std::fill_n(fluxes + EdgeFluxes::pressure_slot(fields) * length, length, pass.dt * extremes.pressure);
    }
  }

  CellValues values = mesh_.present(patch).cell(fields.count, 0, 0);
  std::vector<CellIndex> bad_cells;
  bool changed = false;
  for (const auto& [stage, dt] : pass.sources)
    changed = stage->advance_state(values, dt, bad_cells) || changed;
  if (changed) {
    LoneCell cell(values);
    note_speeds(diagnose(model_, cell.view(), !pass.ends_step, bad_cells, statistics_.counters).extremes);
    mesh_.fill(patch, Copy::spare, cell.view().cell(fields.count, 0, 0));
  } else {
    mesh_.carry_over(patch);
  }
  patch.workload.reacting_cells = 0;
  return outcome_of(patch, std::move(bad_cells), outcome.courant);
}

PatchOutcome PatchStages::apply(Patch& patch, const SourceStep& source) {
  std::vector<CellIndex> bad_cells;
  if (mesh_.known(patch).constant) {
    CellValues values = mesh_.present(patch).cell(model_.fields.count, 0, 0);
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
                                     : diagnose(model_, known.constant ? view.window(0, 0, 1, 1) : view,
                                                false, bad_cells, statistics_.counters);
  if (bad_cells.empty()) known.diagnostics = found;
  extremes.merge(found.extremes);
  const Totals& own = known.totals ? *known.totals : known.totals.emplace(totals(patch, view));
  for (std::size_t f = 0; f < sums.size(); ++f) sums[f].add(own[f]);
  return outcome_of(patch, std::move(bad_cells));
}

Totals PatchStages::totals(const Patch& patch, const PatchView& view) {
  volumes_.resize(view.ny);
  for (int j = 0; j < view.ny; ++j) volumes_[j] = mesh_.grid().volume(patch.level, patch.origin[1] + j);
  Totals sums;
  for (int f = 0; f <= Fields::mass[model_.fields.phases - 1]; ++f)
    sums[f].add(view, f, volumes_.data(), model_.fields.solid);
  return sums;
}

bool PatchStages::near(const Patch& patch, const TroubledCells& troubled) const {
  const Grid& grid = mesh_.grid();
  const auto within_reach = [&](const CellIndex& cell, int axis) {
    constexpr int reach = ghost_width + 1;
    int distance = cell[axis] - (patch.origin[axis] - reach);
    if (const int count = grid.cells(patch.level, axis); grid.periodic(axis))
      distance = (distance % count + count) % count;
    return distance >= 0 && distance < patch.size[axis] + 2 * reach;
  };
  return std::any_of(troubled.begin(), troubled.end(),
                     [&](const CellIndex& cell) { return within_reach(cell, 0) && within_reach(cell, 1); });
}

void PatchStages::mark_troubled(const Patch& patch, const TroubledCells& troubled) {
  tile_.first_order = near(patch, troubled);
  if (!tile_.first_order) return;
  const PatchView view = tile_.owned();
  for (int j = -tile_.ghost_rows(); j < view.ny + tile_.ghost_rows(); ++j) {
    for (int i = -ghost_width; i < view.nx + ghost_width; ++i) {
      view(tile_.flat_field(), i, j) =
          flattened(mesh_.grid(), patch.level, {patch.origin[0] + i, patch.origin[1] + j}, troubled) ? 1 : 0;
    }
  }
}

}  // namespace abut
