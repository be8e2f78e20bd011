#include "resting_patches.hpp"

namespace abut {

RestingPatches::RestingPatches(const Case& setup, const Model& model, const OperatorSplitting& splitting,
                               Mesh& mesh)
    : skips_(setup.time.skip_undisturbed && !checked_build),
      passes_are_alike_(splitting.passes_in_a_step() == 1),
      model_(model),
      mesh_(mesh),
      sources_(model.fields, mesh) {}

bool RestingPatches::still_rests(Patch& patch) const {
  const std::optional<Rest>& known = PatchStore::rest(patch);
  return passes_are_alike_ && known && mesh_.settled_around(patch, known->found_at);
}

bool RestingPatches::is_found_at_rest(Patch& patch, const LevelPass& taken, Tile& scratch) {
  std::optional<Rest>& known = PatchStore::rest(patch);
  if (known && !PatchStore::settled_since(patch, known->found_at)) known.reset();
  const auto find_sides = [&]() -> std::optional<SidePressures> {
    if (!skips_ || !(known || is_motionless(model_.fields, mesh_.present(patch))) || !mesh_.may_rest(patch))
      return std::nullopt;
    mesh_.load(PatchGroup(patch), taken.ghost_time, scratch);
    return taken.pass.main.op->rest_of(scratch);
  };
  std::optional<SidePressures> sides = find_sides();
  for (int axis = 0; axis < 3; ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (sides && patch.edges[axis][side] != Patch::no_edge && std::isnan((*sides)[axis][side]))
        sides.reset();
    }
  }
  if (sides) {
    note_rest(patch, *sides);
  } else {
    known.reset();
  }
  return sides.has_value();
}

bool RestingPatches::is_constant_at_rest(Patch& patch) {
  if (!is_motionless(model_.fields, mesh_.present(patch).window({}, one_cell))) {
    PatchStore::rest(patch).reset();
    return false;
  }
  const double pressure = mesh_.store().known(patch).diagnostics.value().extremes.pressure;
  const std::array both{pressure, pressure};
  note_rest(patch, {both, both, both});
  return true;
}

// What is known of the sources is kept while only the neighbours have changed.
void RestingPatches::note_rest(Patch& patch, const SidePressures& sides) {
  std::optional<Rest>& known = PatchStore::rest(patch);
  if (!known || !PatchStore::settled_since(patch, known->found_at)) known = Rest();
  known->sides = sides;
  for (SourceTrial& trial : known->trials) {
    if (patch.meets_another_level && trial.effect != SourceEffect::none) trial.idle_step = -1;
  }
}

bool RestingPatches::skip(Patch& patch, const Pass& pass, PassOutcome& outcome) {
  PatchStore& store = mesh_.store();
  if (patch.borders_another_level())
    record_resting_fluxes(mesh_, model_.fields, patch, pass.main, PatchStore::rest(patch).value().sides);
  const bool has_worked = take_sources(patch, pass.sources, Copy::spare, outcome);
  if (!has_worked) store.carry_over(patch);
  const double share = store.known(patch).constant ? 0.04 : has_worked ? 0.8 : 0.2;  // it is still tagged
  patch.workload = {share * patch.cells(), 0};

  std::optional<PatchDiagnostics>& known = store.known(patch, Copy::spare).diagnostics;
  PatchDiagnostics found = known.value_or(PatchDiagnostics());
  if (!known) {
    OperatorReport report;
    found = diagnose(model_,
                     store.cells_of(patch, Copy::spare).window({}, store.distinct_cells(patch, Copy::spare)),
                     report.bad_cells, report.counters);
    if (report.bad_cells.empty()) known = found;
    outcome.add(report, patch.origin);
  }
  outcome.courant =
      max(outcome.courant, largest_courant_number(found.extremes, mesh_.grid(), patch.level, pass.main.dt));
  return has_worked;
}

void RestingPatches::note_skipped(std::span<Patch* const> patches) {
  for (Patch* patch : patches) {
    Rest& rest = PatchStore::rest(*patch).value();
    rest.found_at = rest.tried_at = mesh_.store().writes();
  }
}

bool RestingPatches::take_source(Patch& patch, const Substep& source, PassOutcome& outcome) {
  const std::optional<Rest>& known = PatchStore::rest(patch);
  if (!known || !PatchStore::settled_since(patch, known->found_at)) return false;
  take_sources(patch, {&source, 1}, Copy::present, outcome);
  return true;
}

bool RestingPatches::take_sources(Patch& patch, std::span<const Substep> sources, Copy to,
                                  PassOutcome& outcome) {
  const auto is_idle = [&](const Substep& source) { return RestingSources::is_idle(patch, source); };
  if (std::ranges::all_of(sources, is_idle)) return false;
  OperatorReport report;
  const auto [cells, effect] = sources_.take(patch, sources, report);
  outcome.add(report, patch.origin);
  if (effect == SourceEffect::none) return false;

  for (SourceTrial& trial : PatchStore::rest(patch).value().trials) trial.idle_step = -1;
  PatchStore& store = mesh_.store();
  const PatchView stored =
      effect == SourceEffect::passive ? store.rewrite_passively(patch, to) : store.rewrite(patch, to);
  if (cells.size == patch.size) {
    copy_cells(cells, stored, model_.fields.count);
  } else {
    fill_cells(stored, cells.cell(model_.fields.count), model_.fields.count);
    store.known(patch, to).constant = true;
  }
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
