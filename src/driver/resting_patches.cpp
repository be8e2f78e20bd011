#include "resting_patches.hpp"

namespace abut {

RestingPatches::RestingPatches(const Case& setup, const Model& model, const OperatorSplitting& splitting,
                               Mesh& mesh, RankStatistics& statistics)
    : skips_(setup.time.skip_undisturbed && !checked_build),
      passes_are_alike_(splitting.passes_in_a_step() == 1),
      model_(model),
      mesh_(mesh),
      statistics_(statistics) {}

bool RestingPatches::is_left_alone(Patch& patch, const Substep& source) {
  const std::optional<Rest>& known = PatchStore::rest(patch);
  return known && !known->sources_act && (known->sources & bit_of(source)) != 0 &&
         source.dt <= known->longest_step && PatchStore::unchanged_since(patch, known->found_at);
}

bool RestingPatches::still_rests(Patch& patch, const Pass& pass) const {
  const std::optional<Rest>& known = PatchStore::rest(patch);
  const auto is_covered = [&](const Substep& source) { return is_left_alone(patch, source); };
  return passes_are_alike_ && known && !known->sources_act && std::ranges::all_of(pass.sources, is_covered) &&
         mesh_.unchanged_around(patch, known->found_at);
}

bool RestingPatches::skip(Patch& patch, const Pass& pass, PassOutcome& outcome) {
  PatchStore& store = mesh_.store();
  Rest& known = PatchStore::rest(patch).value();
  const Substep& main = pass.main;
  if (patch.borders_another_level()) record_resting_fluxes(mesh_, model_.fields, patch, main, known.sides);
  if (known.sources_act) {
    take_sources(patch, pass, outcome);
    return true;
  }
  store.carry_over(patch);
  known.found_at = store.writes();
  if (!store.is_constant(patch)) patch.workload = {0.2 * patch.cells(), 0};  // it is still tagged
  outcome.courant =
      max(outcome.courant, largest_courant_number(store.known(patch).diagnostics.value().extremes,
                                                  mesh_.grid(), patch.level, main.dt));
  return false;
}

void RestingPatches::take_sources(Patch& patch, const Pass& pass, PassOutcome& outcome) {
  PatchStore& store = mesh_.store();
  const PatchView cells = store.write(patch, Copy::spare);
  OperatorReport report;
  bool changed = false;
  {
    const auto timer = statistics_.time(Timer::reaction);
    copy_cells(mesh_.present(patch), cells, model_.fields.count);
    for (const Substep& source : pass.sources)
      source.op->advance({mesh_.grid(), patch, source.time, source.dt, cells, [&] { changed = true; }},
                         report);
  }
  if (!changed) PatchStore::rest(patch).reset();
  patch.workload = {0.8 * patch.cells(), 0};

  const auto timer = statistics_.time(Timer::closure);
  const PatchDiagnostics found = diagnose(model_, cells, report.bad_cells, report.counters);
  if (report.bad_cells.empty()) store.known(patch, Copy::spare).diagnostics = found;
  report.courant = largest_courant_number(found.extremes, mesh_.grid(), patch.level, pass.main.dt);
  outcome.add(report, patch.origin);
}

bool RestingPatches::sources_act(const Patch& patch, const Pass& pass, const PatchView& copy,
                                 double dt) const {
  return std::ranges::any_of(pass.sources, [&](const Substep& source) {
    if (!source.op->is_autonomous()) return true;
    bool changed = false;
    OperatorReport report;
    source.op->advance({mesh_.grid(), patch, source.time, dt, copy, [&] { changed = true; }}, report);
    return changed || !report.bad_cells.empty();
  });
}

bool RestingPatches::is_found_at_rest(Patch& patch, const LevelPass& taken, Tile& scratch) {
  // A source that leaves a state alone over some time is taken to do so over any shorter one. The margin
  // spares another trial while the step grows.
  constexpr double margin = 4;
  PatchStore& store = mesh_.store();
  const std::optional<Rest> before = std::exchange(PatchStore::rest(patch), std::nullopt);
  if (!skips_ || !is_motionless(model_.fields, mesh_.present(patch)) || !mesh_.may_rest(patch)) return false;
  mesh_.load(PatchGroup(patch), taken.ghost_time, scratch);
  const std::optional<SidePressures> sides = taken.pass.main.op->rest_of(scratch);
  if (!sides) return false;
  for (int axis = 0; axis < 3; ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (patch.edges[axis][side] != Patch::no_edge && std::isnan((*sides)[axis][side])) return false;
    }
  }

  Rest rest{.found_at = -1, .sides = *sides};
  for (const Substep& source : taken.pass.sources) {
    rest.sources |= bit_of(source);
    rest.longest_step = max(rest.longest_step, margin * source.dt);
  }
  rest.sources_act =
      (before && before->sources_act) || sources_act(patch, taken.pass, scratch.owned(), rest.longest_step);

  if (std::optional<PatchDiagnostics>& diagnostics = store.known(patch).diagnostics;
      !diagnostics && !rest.sources_act) {
    std::vector<CellIndex> bad_cells;
    diagnostics = diagnose(model_, mesh_.present(patch), bad_cells, statistics_.counters);
  }
  PatchStore::rest(patch) = rest;
  return true;
}

// A rigid patch has no pressure, and no fluxes.
void record_resting_fluxes(Mesh& mesh, const Fields& fields, const Patch& patch, const Substep& main,
                           const SidePressures& pressures) {
  const std::span<double> of_level = mesh.flux_registers()->pass_fluxes(patch.level);
  const std::ptrdiff_t length = cell_count(with(patch.size, 0, 1));
  for (int axis = 0; axis < 3; ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (patch.edges[axis][side] == Patch::no_edge) continue;
      const double pressure = pressures[axis][side];
      double* fluxes = &of_level[patch.edges[axis][side]];
      std::fill_n(fluxes, EdgeFluxes::slots(fields) * length, 0.0);
      if (pressure == Extremes::none) continue;
      for (int slot = 0; slot < EdgeFluxes::slots(fields); ++slot) {
        if (const double flux = main.op->flux_when_constant(slot, pressure); flux != 0)
          std::fill_n(fluxes + slot * length, length, main.dt * flux);
      }
    }
  }
}

}  // namespace abut
