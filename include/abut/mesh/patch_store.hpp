// This rank's patches, by level, and the buffers that hold their cells. A pass reads a level's present
// buffer, writes its spare one, and swaps them. A step can be undone.
//
// The uniform mesh's buffers are fixed. The adaptive mesh's come from the pool as they are needed: a patch's
// spare buffer may be its present one until a pass writes it, and an undo keeps the old buffer itself.
#pragma once

#include <span>
#include <vector>

#include "abut/mesh/pages.hpp"
#include "abut/mesh/patch.hpp"
#include "abut/physics/checked_build.hpp"

namespace abut {

// `step_start` exists only on a mesh that was asked to keep it, and only cells_of() takes it.
enum class Copy { present, spare, step_start };

class PatchStore {
 public:
  PatchStore(const Fields& fields, int levels, bool pooled)
      : fields_(fields), levels_(levels), pooled_(pooled) {}

  [[nodiscard]] int levels() const { return static_cast<int>(levels_.size()); }
  [[nodiscard]] std::vector<Patch>& patches(int level) { return levels_[level].patches; }
  [[nodiscard]] const std::vector<Patch>& patches(int level) const { return levels_[level].patches; }

  // For reading only.
  [[nodiscard]] PatchView cells_of(const Patch& patch, Copy copy = Copy::present) const {
    return {patch.buffers[buffer_of(patch, copy)], patch.size, layout.row, layout.plane, layout.pitch};
  }
  // The way to change a patch's state. It keeps what an undo needs, and forgets what was known of it.
  // Views of the present cells stay valid. The spare ones are left undefined, and may move.
  PatchView write(Patch& patch, Copy copy = Copy::present);
  // write() for one that sets the whole state, which is left undefined and may move.
  PatchView rewrite(Patch& patch, Copy copy = Copy::present);
  // rewrite() for a state that differs from the present one only in its Fields::is_passive().
  PatchView rewrite_passively(Patch& patch, Copy copy);
  // write() for a field of FieldKind::record alone, which is field 0 of the view.
  // The spare copy's records start as the present one's.
  PatchView write_record(Patch& patch, int field, Copy copy = Copy::present);
  // Gives every cell this state.
  void fill(Patch& patch, Copy copy, const CellValues& values);
  // Makes the spare copy of a patch equal to the present one.
  void carry_over(Patch& patch);
  // Once the pass has set the spare state and no neighbour wants the present one, frees that for others. The
  // present copy then shows the new state too.
  void retire_present(Patch& patch);
  // The spare state becomes the present one, and the records follow it.
  void swap(int level);
  // Copies the level's present state to Copy::step_start.
  void keep_step_start(int level);

  // undo() returns every cell to its value at the last mark(). That value is kept only if it is
  // overwritten. unmark() ends the chance to undo, and frees the copies.
  void mark();
  void undo();
  void unmark();

  // What is known of the patches, to save work.
  [[nodiscard]] KnownFacts& known(Patch& patch, Copy copy = Copy::present) const {
    return patch.cache.buffers_[buffer_of(patch, copy)];
  }
  // Null if they are not known.
  [[nodiscard]] const Totals* totals(const Patch& patch) const {
    return patch.cache.has_totals_[buffer_of(patch, Copy::present)] ? patch.cache.totals_.get() : nullptr;
  }
  void note_totals(Patch& patch, Copy copy, const Totals& totals) const;
  [[nodiscard]] static std::optional<Rest>& rest(Patch& patch) { return patch.cache.rest_; }
  // A count for the observer of the peaks, which is 0 again after each change and each undo.
  [[nodiscard]] static int& sightings(Patch& patch) { return patch.cache.sightings_; }
  [[nodiscard]] bool is_constant(const Patch& patch) const {
    const bool constant = patch.cache.buffers_[buffer_of(patch, Copy::present)].constant;
    if (checked_build && constant) verify_constant(patch);
    return constant && !checked_build;
  }
  // It looks at the cells if it must.
  [[nodiscard]] EvenAxes even_axes(const Patch& patch, Copy copy = Copy::present) const {
    std::optional<EvenAxes>& even = patch.cache.buffers_[buffer_of(patch, copy)].even;
    if (!even) even = EvenAxes::of(fields_, cells_of(patch, copy));
    return checked_build ? EvenAxes() : *even;
  }
  // The size of the first cells that stand for all, as far as is known.
  [[nodiscard]] CellIndex distinct_cells(Patch& patch, Copy copy = Copy::present) const {
    const KnownFacts& facts = known(patch, copy);
    if (checked_build) return patch.size;
    return facts.constant ? one_cell : facts.even.value_or(EvenAxes()).with(patch.size, 1);
  }
  // The patch is constant, and its last pass left it as it was.
  [[nodiscard]] bool is_steady(const Patch& patch) const;
  // Both copies of `neighbour` have stayed as they were when `patch` was last found undisturbed.
  [[nodiscard]] static bool unchanged_beside(const Patch& neighbour, const Patch& patch);
  [[nodiscard]] static bool unchanged_since(const Patch& patch, std::int64_t writes) {
    return patch.cache.buffers_equal_ && patch.cache.written_at_ <= writes;
  }
  // The same, but for passive changes.
  [[nodiscard]] static bool settled_since(const Patch& patch, std::int64_t writes) {
    return patch.cache.settled_at_ <= writes;
  }
  [[nodiscard]] static bool is_blank(const Patch& patch) { return patch.cache.written_at_ == 0; }
  [[nodiscard]] std::int64_t writes() const { return writes_; }
  // Counts the arrival of other ranks' cells as a write, and returns the count.
  std::int64_t count_arrival() { return ++writes_; }
  void note_whether_undisturbed(Patch& patch, bool undisturbed) const;

  // These two are for pooled buffers.
  void take_buffers(Patch& patch, bool keeps_step_start);
  void give_back_buffers(Patch& patch);

  // The mesh sets these two before it makes its patches.
  PatchView layout;  // only its strides are read
  BufferPool pool;

 private:
  struct Level {
    std::vector<Patch> patches;
    int present = 0;
    int marked = -1;  // the buffer that was present at the last mark(), if any
  };

  [[nodiscard]] int buffer_of(const Patch& patch, Copy copy) const {
    return copy == Copy::step_start ? 2 : levels_[patch.level].present ^ (copy == Copy::spare ? 1 : 0);
  }
  void verify_constant(const Patch& patch) const;
  // Before that copy's values are overwritten.
  void keep_for_undo(Patch& patch, Copy copy, bool may_move);
  // Points a pooled buffer at other memory, and gives back its own unless the patch has a further use for it.
  void replace(Patch& patch, double*& buffer, double* by);
  void share_buffer(Patch& patch, Copy copy, Copy of);
  void copy_records(Patch& patch);
  void forget(Patch& patch, Copy copy);

  const Fields& fields_;
  std::vector<Level> levels_;
  bool pooled_;
  std::int64_t writes_ = 0;
};

}  // namespace abut
