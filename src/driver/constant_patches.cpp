#include "constant_patches.hpp"

#include "lone_cell.hpp"
#include "resting_patches.hpp"

namespace abut {

ConstantPatches::ConstantPatches(const Case& setup, const Model& model, const OperatorSplitting& splitting,
                                 Mesh& mesh, RankStatistics& statistics)
    : skips_(setup.time.skip_undisturbed && !checked_build),
      model_(model),
      splitting_(splitting),
      mesh_(mesh),
      statistics_(statistics) {}

bool ConstantPatches::can_skip(Patch& patch, const LevelPass& taken, Tile& scratch) {
  if (!skips_ || !mesh_.undisturbed(patch, taken.ghost_time, scratch)) return false;
  const PatchView cell = mesh_.present(patch).window({}, one_cell);
  const CellValues values = cell.cell(model_.fields.count);
  if (!taken.pass.main.op->keeps_constant(patch, values) || !splitting_.sources_keep_constant(patch, values))
    return false;

  std::optional<PatchDiagnostics>& known = mesh_.store().known(patch).diagnostics;
  if (!known) {
    std::vector<CellIndex> bad_cells;
    const PatchDiagnostics found = diagnose(model_, cell, bad_cells, statistics_.counters);
    if (!bad_cells.empty()) return false;
    known = found;
  }
  // A sweep would take the closure's ratio of a partly burnt cell one step further.
  return known->partly_burnt_cells == 0;
}

void ConstantPatches::skip(Patch& patch, const Pass& pass, PassOutcome& outcome) {
  const std::optional<PatchDiagnostics>& known = mesh_.store().known(patch).diagnostics;
  Extremes extremes = known ? known->extremes : Extremes();
  if (patch.borders_another_level()) {
    const std::array both{extremes.pressure, extremes.pressure};
    record_resting_fluxes(mesh_, model_.fields, patch, pass.main, {both, both, both});
  }

  CellValues values = mesh_.present(patch).cell(model_.fields.count);
  bool changed = false;
  for (const Substep& source : pass.sources)
    changed = advance_state(patch, source, values, outcome) || changed;
  if (changed) {
    std::vector<CellIndex> bad_cells;
    extremes.merge(diagnose(model_, LoneCell(values).view(), bad_cells, outcome.counters).extremes);
    if (!bad_cells.empty()) outcome.bad_cells.push_back(patch.origin);
    mesh_.store().fill(patch, Copy::spare, values);
  } else {
    mesh_.store().carry_over(patch);
  }
  patch.workload = {0.04 * patch.cells(), 0};
  outcome.courant =
      max(outcome.courant, largest_courant_number(extremes, mesh_.grid(), patch.level, pass.main.dt));
}

bool ConstantPatches::take_source(Patch& patch, const Substep& source, PassOutcome& outcome) {
  if (!mesh_.store().is_constant(patch)) return false;
  CellValues values = mesh_.present(patch).cell(model_.fields.count);
  if (!source.op->keeps_constant(patch, values)) return false;
  if (advance_state(patch, source, values, outcome)) mesh_.store().fill(patch, Copy::present, values);
  return true;
}

bool ConstantPatches::advance_state(const Patch& patch, const Substep& source, CellValues& values,
                                    PassOutcome& outcome) {
  if (steady_.includes(source.op, values, source.dt)) return false;

  LoneCell cell(values);
  bool changed = false;
  OperatorReport report;
  source.op->advance({mesh_.grid(),
                      {patch.level, patch.origin, one_cell},
                      source.time,
                      source.dt,
                      cell.view(),
                      [&] { changed = true; }},
                     report);
  outcome.add(report, patch.origin);
  if (changed) {
    values = cell.view().cell(Fields::max_count);
  } else if (report.bad_cells.empty()) {
    steady_.add(source.op, values, source.dt);
  }
  return changed;
}

}  // namespace abut
