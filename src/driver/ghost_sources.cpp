#include "ghost_sources.hpp"

namespace abut {

GhostTime GhostSources::time_of(const LevelStep& step, const Pass& pass) {
  from_finer_ =
      splitting_.sources_between(splitting_.plan(step.finer(0)).clocks_at_start, pass.clocks, step.coarse);
  from_coarser_.clear();
  if (step.level > 0) {
    // The coarser level's cells are interpolated between two of its copies, and its clocks with them.
    const StepPlan coarser = splitting_.plan(step.coarser());
    StageClocks clocks = coarser.passes.size() > 1 ? coarser.clocks_at_start : coarser.passes.front().clocks;
    for (std::size_t stage = 0; stage < clocks.size(); ++stage)
      clocks[stage] = std::lerp(clocks[stage], coarser.clocks_at_end[stage], pass.time_fraction);
    from_coarser_ = splitting_.sources_between(clocks, pass.clocks, step.coarse);
  }
  if (from_finer_.empty() && from_coarser_.empty()) return {pass.time_fraction, {}};
  return {pass.time_fraction, [this](int source_level, const CellBox& box, const PatchView& cells) {
            for (const Substep& substep : source_level < box.level ? from_coarser_ : from_finer_)
              take(substep, box, cells);
          }};
}

void GhostSources::take(const Substep& substep, const CellBox& box, const PatchView& cells) {
  const double dt = std::abs(substep.dt);
  const CellValues first = cells.cell(fields_.count);
  static_cast<CellBox&>(stand_in_) = box;
  const bool is_constant =
      !checked_build && cells(Fields::energy, cells.size - one_cell) == first[Fields::energy] &&
      all_cells_equal(cells, first, fields_.count) && substep.op->keeps_constant(stand_in_, first);
  if (is_constant && steady_.includes(substep.op, first, dt)) return;

  std::optional<PatchView> before;
  const auto save = [&] {
    saved_.resize(cell_count(cells.size) * fields_.count + view_padding);
    before = PatchView::dense(saved_.data(), cells.size);
    copy_cells(cells, *before, fields_.count);
  };
  substep.op->advance({grid_, box, substep.time, dt, cells, std::ref(save)}, discarded_);
  discarded_.bad_cells.clear();
  if (is_constant && !before) steady_.add(substep.op, first, dt);
  if (!before || substep.dt > 0) return;

  for_each_index({}, cells.size, [&](const CellIndex& cell) {
    const CellValues start = before->cell(fields_.count, cell);
    const CellValues later = cells.cell(fields_.count, cell);
    if (later == start) return;
    CellValues earlier = start;
    for (int f = 0; f < fields_.transported; ++f) earlier[f] -= later[f] - start[f];
    cells.set_cell(fields_.count, cell, settle_fractions(fields_, earlier) ? start : earlier);
  });
}

}  // namespace abut
