// Reacting cells, with all that their integration needs: a vector of them, a queue that keeps such vectors
// full, and the columns in which several take a substep together.
#pragma once

#include <array>

#include "abut/hydro/line_closure.hpp"

namespace abut {

// The unknowns are indexed as Fields::carried: each phase's lambda, and its exposure (see
// Desensitisation::after).
inline constexpr std::size_t most_unknowns = std::size_t{2} * max_materials;

// `Values` is a Pack or a Column.
template <class Values>
struct Reacting {
  struct Phase {
    Values weight;
    Values density;
    Values ratio;
    Values phi;     // at the step's start
    Values active;  // 1 if the phase may change, else 0
  };
  PerMaterial<Phase> phases;
  Values energy;
  std::array<Values, most_unknowns> progress;
  Values remaining;  // time
  Values step;       // the next substep to try
  Values substeps;   // tried so far
  Values moved;      // 1 once the progress has changed, else 0
  Values home;       // the cell's offset in its view
};

using ReactingCells = Reacting<Pack>;
using Progress = std::array<Column, most_unknowns>;

// Calls visit() with each quantity of all the sets together.
template <class Visitor, class... Sets>
ABUT_INLINE void each_quantity(int materials, Visitor&& visit, Sets&... sets) {
#pragma GCC unroll 2
  for (int i = 0; i < materials; ++i) {
    visit(sets.phases[i].weight...), visit(sets.phases[i].density...), visit(sets.phases[i].ratio...);
    visit(sets.phases[i].phi...), visit(sets.phases[i].active...);
    visit(sets.progress[Fields::reactant(i)]...), visit(sets.progress[Fields::desensitisation(i)]...);
  }
  visit(sets.energy...), visit(sets.remaining...), visit(sets.step...), visit(sets.substeps...);
  visit(sets.moved...), visit(sets.home...);
}

// A substep is one long chain of divisions and exponentials, so each of its links is a loop over these.
struct Batch : Reacting<Column> {
  static constexpr int most_vectors = 64 / lanes;

  ABUT_INLINE void put(int q, const ReactingCells& cells, int materials) {
    each_quantity(
        materials, [q](Column & to, const Pack& from) __attribute__((always_inline)) { to.set(q, from); },
        *this, cells);
  }
  ABUT_INLINE void get(int q, ReactingCells& cells, int materials) const {
    each_quantity(
        materials, [q](const Column& from, Pack& to) __attribute__((always_inline)) { to = from[q]; }, *this,
        cells);
  }

  int vectors = 0;
  MaskColumn live{};
};

// Holds fewer than two vectors of cells. Cells need different numbers of substeps, and a reaction zone is
// often thinner than a vector, so cells are packed anew after every substep.
class ReactingQueue {
 public:
  [[nodiscard]] int size() const { return size_; }

  void clear() { size_ = 0; }

  // The chosen lanes of one vector of the batch.
  ABUT_INLINE void push(const Batch& batch, int q, Mask chosen, int materials) {
    each_quantity(
        materials,
        [ q, chosen, end = size_ ](Values & to, const Column& from)
            __attribute__((always_inline)) { store(&to[end], compress(chosen, from[q])); },
        values_, batch);
    size_ += count(chosen);
  }

  // Adds a vector of cells to the batch, or all that are left.
  void pop(Batch& batch, int materials) {
    const int taken = std::min(size_, lanes);
    size_ -= taken;
    each_quantity(
        materials,
        [ q = batch.vectors, first = size_ ](Column & to, const Values& from)
            __attribute__((always_inline)) { to.set(q, load(&from[first])); },
        batch, values_);
    batch.live[batch.vectors++] = lane_numbers() < Pack(taken);
  }

 private:
  using Values = std::array<double, std::size_t{2} * lanes>;

  int size_ = 0;
  alignas(64) Reacting<Values> values_{};
};

}  // namespace abut
