#include "abut/mesh/patch_store.hpp"

#include <utility>

namespace abut {

void PatchStore::take_buffers(Patch& patch, bool keeps_step_start) {
  patch.buffers[0] = patch.buffers[1] = pool.take();
  if (keeps_step_start) patch.buffers[2] = pool.take();
}

void PatchStore::give_back_buffers(Patch& patch) {
  for (double*& buffer : patch.buffers) replace(patch, buffer, nullptr);
}

void PatchStore::replace(Patch& patch, double*& buffer, double* by) {
  double* old = std::exchange(buffer, by);
  if (old != nullptr && old != patch.undo_copy && std::ranges::count(patch.buffers, old) == 0)
    pool.give_back(old);
}

void PatchStore::keep_for_undo(Patch& patch, Copy copy, bool may_move) {
  const int marked = levels_[patch.level].marked;
  double* const cells = patch.buffers[buffer_of(patch, copy)];
  if (marked >= 0 && patch.undo_copy == nullptr && patch.buffers[marked] == cells) {
    if (pooled_) {
      patch.undo_copy = cells;
    } else {
      patch.undo_copy = pool.take();
      copy_cells(cells_of(patch, copy), PatchView::dense(patch.undo_copy, patch.size), fields_.stored());
    }
  }
  if (copy == Copy::spare) {
    if (cells == patch.undo_copy || cells == cells_of(patch).data)
      patch.buffers[buffer_of(patch, copy)] = pool.take();
  } else if (cells == patch.undo_copy && may_move) {
    patch.buffers[buffer_of(patch, copy)] = pool.take();
  } else if (cells == patch.undo_copy) {
    PatchView saved = cells_of(patch);
    saved.data = pool.take();
    copy_cells(cells_of(patch), saved, fields_.stored());
    patch.undo_copy = saved.data;
  }
}

void PatchStore::share_buffer(Patch& patch, Copy copy, Copy of) {
  const int which = buffer_of(patch, copy);
  if (which == levels_[patch.level].marked && patch.undo_copy == nullptr)
    patch.undo_copy = patch.buffers[which];
  replace(patch, patch.buffers[which], cells_of(patch, of).data);
  forget(patch, copy);
}

void PatchStore::forget(Patch& patch, Copy copy) {
  patch.cache.written_at_ = ++writes_;
  KnownFacts& facts = known(patch, copy);
  facts.constant = facts.stirred = false;
  facts.even.reset();
  facts.diagnostics.reset();
  facts.tallies.reset();
  patch.cache.spare_records_ = PatchCache::SpareRecords::stale;
  patch.cache.sightings_ = 0;
  patch.cache.has_totals_[buffer_of(patch, copy)] = false;
  patch.cache.buffers_equal_ = false;
  patch.cache.settled_at_ = PatchCache::unsettled;
}

PatchView PatchStore::write(Patch& patch, Copy copy) {
  keep_for_undo(patch, copy, false);
  forget(patch, copy);
  return cells_of(patch, copy);
}

PatchView PatchStore::rewrite(Patch& patch, Copy copy) {
  keep_for_undo(patch, copy, fields_.records() == 0);
  forget(patch, copy);
  return cells_of(patch, copy);
}

PatchView PatchStore::rewrite_passively(Patch& patch, Copy copy) {
  const std::optional<PatchDiagnostics> diagnostics = known(patch).diagnostics;
  const bool has_totals = totals(patch) != nullptr;
  const std::int64_t settled_at = patch.cache.settled_at_;
  const PatchView cells = rewrite(patch, copy);
  known(patch, copy).diagnostics = diagnostics;
  patch.cache.has_totals_[buffer_of(patch, copy)] = has_totals;
  patch.cache.settled_at_ = copy == Copy::spare ? std::min(settled_at, writes_) : settled_at;
  return cells;
}

PatchView PatchStore::write_record(Patch& patch, int field, Copy copy) {
  using enum PatchCache::SpareRecords;
  if (copy == Copy::present) {
    keep_for_undo(patch, Copy::present, false);
  } else if (patch.cache.spare_records_ == stale) {
    copy_records(patch);
  }
  patch.cache.spare_records_ = copy == Copy::present ? stale : newer;
  return cells_of(patch, copy).from_field(field);
}

void PatchStore::copy_records(Patch& patch) {
  keep_for_undo(patch, Copy::spare, true);
  copy_cells(cells_of(patch).from_field(fields_.count),
             cells_of(patch, Copy::spare).from_field(fields_.count), fields_.records());
}

void PatchStore::fill(Patch& patch, Copy copy, const CellValues& values) {
  const PatchView cells = rewrite(patch, copy);
  fill_cells(cells, values, fields_.count);
  known(patch, copy).constant = true;
  known(patch, copy).even =
      EvenAxes::of(fields_, cells.window({}, {1, std::min(cells.size[1], 2), std::min(cells.size[2], 2)}));
}

void PatchStore::carry_over(Patch& patch) {
  if (patch.cache.buffers_equal_) return;
  const std::int64_t settled_at = patch.cache.settled_at_;
  if (pooled_) {
    share_buffer(patch, Copy::spare, Copy::present);
  } else {
    copy_cells(cells_of(patch), write(patch, Copy::spare), fields_.count);
  }
  known(patch, Copy::spare) = known(patch);
  patch.cache.has_totals_.fill(totals(patch) != nullptr);
  patch.cache.buffers_equal_ = true;
  patch.cache.settled_at_ = std::min(settled_at, writes_);
}

// The records are still to follow it, if there are any.
void PatchStore::retire_present(Patch& patch) {
  if (!pooled_ || fields_.records() > 0 || patch.cache.buffers_equal_) return;
  const std::int64_t settled_at = patch.cache.settled_at_;
  share_buffer(patch, Copy::present, Copy::spare);
  patch.cache.settled_at_ = settled_at;
}

void PatchStore::swap(int level) {
  if (fields_.records() > 0) {
    for (Patch& patch : patches(level)) {
      using enum PatchCache::SpareRecords;
      auto& spare_records = patch.cache.spare_records_;
      if (spare_records == stale && patch.buffers[0] != patch.buffers[1]) copy_records(patch);
      spare_records = spare_records == newer ? stale : equal;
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
      replace(patch, patch.undo_copy, nullptr);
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
      patch.cache.spare_records_ = PatchCache::SpareRecords::stale;
      patch.cache.sightings_ = 0;
      if (patch.undo_copy == nullptr) continue;
      if (pooled_) {
        replace(patch, patch.buffers[level.marked], patch.undo_copy);
      } else {
        copy_cells(PatchView::dense(patch.undo_copy, patch.size), cells_of(patch), fields_.stored());
      }
      forget(patch, Copy::present);
    }
  }
}

void PatchStore::verify_constant(const Patch& patch) const {
  const PatchView cells = cells_of(patch);
  verify(all_cells_equal(cells, cells.cell(fields_.count), fields_.count),
         "a patch that is known to be constant is so");
}

void PatchStore::note_totals(Patch& patch, Copy copy, const Totals& totals) const {
  if (!patch.cache.totals_) patch.cache.totals_ = std::make_unique<Totals>();
  *patch.cache.totals_ = totals;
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
