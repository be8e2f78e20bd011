// A vector of reacting cells, with all that their integration needs, and a queue that keeps such vectors
// full.
#pragma once

#include <array>

#include "abut/physics/per_material.hpp"

namespace abut {

// The unknowns, indexed as Fields::carried: each phase's lambda, and its exposure (see
// Desensitisation::after).
using Progress = std::array<Pack, std::size_t{2} * max_materials>;

struct Batch {
  struct Phase {
    Pack weight;
    Pack density;
    Pack ratio;
    Pack phi;     // at the step's start
    Pack active;  // 1 if the phase may change, else 0
  };
  PerMaterial<Phase> phases;
  Pack energy;
  Progress progress;
  Pack remaining;  // time
  Pack step;       // the next substep to try
  Pack substeps;   // tried so far
  Pack moved;      // 1 once the progress has changed, else 0
  Pack home;       // the cell's offset in its view

  static constexpr std::size_t columns = 7 * max_materials + 6;
  template <class Self, class Visitor>
  ABUT_INLINE static void each_column(Self& self, int materials, Visitor&& visit) {
    for (int i = 0; i < materials; ++i) {
      auto& phase = self.phases[i];
      visit(phase.weight), visit(phase.density), visit(phase.ratio), visit(phase.phi), visit(phase.active);
      visit(self.progress[2 * i]), visit(self.progress[2 * i + 1]);
    }
    visit(self.energy), visit(self.remaining), visit(self.step), visit(self.substeps), visit(self.moved),
        visit(self.home);
  }
};
static_assert(sizeof(Batch) == Batch::columns * sizeof(Pack));

// A substep is one long chain of divisions and exponentials, so this many batches take each link together.
inline constexpr int batches_at_once = 64 / lanes;

// Holds fewer than two vectors of cells. Cells need different numbers of substeps, and a reaction zone is
// often thinner than a vector, so cells are packed anew after every substep.
class BatchQueue {
 public:
  explicit BatchQueue(int materials) : materials_(materials) {}

  [[nodiscard]] int size() const { return size_; }

  ABUT_INLINE void push(const Batch& batch, Mask chosen) {
    double* to = values_.data() + size_;
    Batch::each_column(
        batch, materials_, [&](Pack column) __attribute__((always_inline)) {
          store(to, compress(chosen, column));
          to += pitch;
        });
    size_ += count(chosen);
  }

  // Takes a vector of cells, or all that are left. Returns the lanes that hold one.
  ABUT_INLINE Mask pop(Batch& batch) {
    const int taken = std::min(size_, lanes);
    size_ -= taken;
    const double* from = values_.data() + size_;
    Batch::each_column(
        batch, materials_, [&](Pack & column) __attribute__((always_inline)) {
          column = load(from);
          from += pitch;
        });
    return lane_numbers() < Pack(taken);
  }

 private:
  static constexpr std::size_t pitch = std::size_t{2} * lanes;
  int materials_;
  int size_ = 0;
  alignas(64) std::array<double, Batch::columns * pitch> values_{};
};

}  // namespace abut
