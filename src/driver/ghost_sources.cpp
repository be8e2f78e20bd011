#include "ghost_sources.hpp"

#include "lone_cell.hpp"

namespace abut {
namespace {

// Gives the cells the opposite of their change from `start`.
template <int Phases>
void turn_back(const Fields& fields, const PatchView& start, const PatchView& cells) {
  for_each_vector(cells, [&](const CellIndex& first, Mask inside) {
    PackValues earlier;
    Mask changed = no_lanes();
    for (int f = 0; f < fields.count; ++f) {
      const Pack before = load(&start(f, first));
      const Pack later = load(&cells(f, first));
      changed = changed || !(later == before);
      earlier[f] = f < fields.transported ? before - (later - before) : before;
    }
    const Mask taken = changed && !settle_fractions<Phases>(fields, earlier);
    for (int f = 0; f < fields.count; ++f)
      store_where(inside, &cells(f, first), select(taken, earlier[f], load(&start(f, first))));
  });
}

}  // namespace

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
  return {pass.time_fraction,
          [this](std::span<const ForeignCells> boxes) {
            for (const Substep& substep : from_coarser_)
              take(substep, boxes, true, &substep == from_coarser_.data());
            for (const Substep& substep : from_finer_)
              take(substep, boxes, false, &substep == from_finer_.data());
          },
          !splitting_.is_autonomous()};
}

// A box has only a few cells. An autonomous source gets those of all boxes in one row, which fills its
// vectors.
void GhostSources::take(const Substep& substep, std::span<const ForeignCells> boxes, bool from_coarser,
                        bool is_first) {
  batch_.clear();
  int cells = 0;
  for (const ForeignCells& box : boxes) {
    if ((box.source_level < box.box.level) != from_coarser) continue;
    if (box.constant && is_first && is_steady(substep, box)) continue;
    if (substep.op->is_autonomous() && !checked_build) {
      batch_.push_back(&box.cells);
      cells += static_cast<int>(cell_count(box.cells.size));
    } else {
      take(substep, box.box, box.cells);
    }
  }
  if (batch_.empty()) return;

  batch_values_.resize(std::max<std::size_t>(batch_values_.size(), cells * fields_.count + view_padding));
  const PatchView row = PatchView::dense(batch_values_.data(), {cells, 1, 1});
  const auto each_box = [&](const auto& visit) {
    double* next = row.data;
    for (const PatchView* box : batch_) {
      PatchView part = PatchView::dense(next, box->size);
      next += std::exchange(part.pitch, row.pitch);
      visit(*box, part);
    }
  };
  each_box([&](const PatchView& box, const PatchView& part) { copy_cells(box, part, fields_.count); });
  if (!take(substep, {boxes.front().box.level, {}, row.size}, row)) return;
  each_box([&](const PatchView& box, const PatchView& part) { copy_cells(part, box, fields_.count); });
}

bool GhostSources::is_steady(const Substep& substep, const ForeignCells& box) {
  const double dt = std::abs(substep.dt);
  const CellValues values = box.cells.cell(fields_.count);
  static_cast<CellBox&>(stand_in_) = box.box;
  if (!substep.op->keeps_constant(stand_in_, values)) return false;
  if (steady_.includes(substep.op, values, dt)) return true;
  if (take(substep, {box.box.level, box.box.origin, one_cell}, LoneCell(values).view())) return false;
  steady_.add(substep.op, values, dt);
  return true;
}

bool GhostSources::take(const Substep& substep, const CellBox& box, const PatchView& cells) {
  bool changed = false;
  std::optional<PatchView> before;
  const auto save = [&] {
    changed = true;
    if (substep.dt > 0) return;
    saved_.resize(cell_count(cells.size) * fields_.count + view_padding);
    before = PatchView::dense(saved_.data(), cells.size);
    copy_cells(cells, *before, fields_.count);
  };
  substep.op->advance({grid_, box, substep.time, std::abs(substep.dt), cells, std::ref(save)}, discarded_);
  discarded_.bad_cells.clear();
  if (!before) return changed;

  with_phases(fields_.phases, [&](auto phases) { turn_back<phases>(fields_, *before, cells); });
  return true;
}

}  // namespace abut
