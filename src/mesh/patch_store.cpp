#include "abut/mesh/patch_store.hpp"

#include <utility>

namespace abut {

void PatchStore::keep_for_undo(Patch& patch, Copy copy) {
  if (buffer_of(patch, copy) != levels_[patch.level].marked || patch.undo_copy != nullptr) return;
  patch.undo_copy = pool.take();
  copy_cells(cells_of(patch, copy), PatchView::dense(patch.undo_copy, patch.size), fields_.stored());
}

PatchView PatchStore::write(Patch& patch, Copy copy) {
  keep_for_undo(patch, copy);
  patch.cache.written_at_ = ++writes_;
  KnownFacts& facts = known(patch, copy);
  facts.constant = facts.stirred = false;
  facts.diagnostics.reset();
  patch.cache.has_totals_[buffer_of(patch, copy)] = false;
  patch.cache.buffers_equal_ = false;
  return cells_of(patch, copy);
}

PatchView PatchStore::write_record(Patch& patch, int field) {
  keep_for_undo(patch, Copy::present);
  return cells_of(patch).from_field(field);
}

void PatchStore::fill(Patch& patch, Copy copy, const CellValues& values) {
  fill_cells(write(patch, copy), values, fields_.count);
  known(patch, copy).constant = true;
}

void PatchStore::carry_over(Patch& patch) {
  if (patch.cache.buffers_equal_) return;
  copy_cells(cells_of(patch), write(patch, Copy::spare), fields_.count);
  known(patch, Copy::spare) = known(patch);
  patch.cache.has_totals_.fill(totals(patch) != nullptr);
  patch.cache.buffers_equal_ = true;
}

void PatchStore::swap(int level) {
  if (fields_.records() > 0) {
    for (Patch& patch : patches(level)) {
      keep_for_undo(patch, Copy::spare);
      copy_cells(cells_of(patch).from_field(fields_.count),
                 cells_of(patch, Copy::spare).from_field(fields_.count), fields_.records());
    }
  }
  levels_[level].present ^= 1;
}

void PatchStore::keep_step_start(int level) {
  for (const Patch& patch : patches(level))
    copy_cells(cells_of(patch), cells_of(patch, Copy::step_start), fields_.count);
}

void PatchStore::unmark() {
  for (Level& level : levels_) {
    level.marked = -1;
    for (Patch& patch : level.patches) {
      if (patch.undo_copy != nullptr) pool.give_back(std::exchange(patch.undo_copy, nullptr));
    }
  }
}

void PatchStore::mark() {
  unmark();
  for (Level& level : levels_) level.marked = level.present;
}

void PatchStore::undo() {
  for (Level& level : levels_) {
    level.present = level.marked;
    for (Patch& patch : level.patches) {
      if (patch.undo_copy != nullptr)
        copy_cells(PatchView::dense(patch.undo_copy, patch.size), write(patch), fields_.stored());
    }
  }
}

void PatchStore::verify_constant(const Patch& patch) const {
  const PatchView cells = cells_of(patch);
  verify(all_cells_equal(cells, cells.cell(fields_.count), fields_.count),
         "a patch that is known to be constant is so");
}

void PatchStore::note_totals(Patch& patch, Copy copy, const Totals& totals) const {
  patch.cache.totals_ = totals;
  patch.cache.has_totals_.fill(patch.cache.buffers_equal_);
  patch.cache.has_totals_[buffer_of(patch, copy)] = true;
}

bool PatchStore::is_steady(const Patch& patch) const {
  return is_constant(patch) && patch.cache.buffers_equal_;
}

bool PatchStore::unchanged_beside(const Patch& neighbour, const Patch& patch) {
  return neighbour.cache.buffers_equal_ &&
         std::max(neighbour.cache.written_at_, patch.cache.written_at_) <= patch.cache.undisturbed_at_;
}

void PatchStore::note_whether_undisturbed(Patch& patch, bool undisturbed) const {
  patch.cache.undisturbed_at_ = undisturbed && patch.cache.buffers_equal_ ? writes_ : -1;
}

}  // namespace abut
