// One of a level's steps within a coarse step. Level l takes 2^l of them.
#pragma once

#include <cmath>
#include <cstdint>

namespace abut {

struct CoarseStep {
  std::int64_t number = 0;  // of the steps before it
  double time = 0;          // at its start
  double dt = 0;
};

struct LevelStep {
  CoarseStep coarse;
  int level = 0;
  int index = 0;  // among the level's steps

  [[nodiscard]] double dt() const { return std::ldexp(coarse.dt, -level); }
  [[nodiscard]] double start_time() const { return coarse.time + index * dt(); }
  [[nodiscard]] double end_time() const { return coarse.time + (index + 1) * dt(); }
  [[nodiscard]] bool is_first() const { return index == 0; }
  [[nodiscard]] bool is_last() const { return index + 1 == 1 << level; }
  // 0 for the first of the two steps within the next coarser level's, and 1 for the second.
  [[nodiscard]] int half() const { return index % 2; }

  [[nodiscard]] LevelStep finer(int which_half) const { return {coarse, level + 1, 2 * index + which_half}; }
  [[nodiscard]] LevelStep coarser() const { return {coarse, level - 1, index / 2}; }
};

}  // namespace abut
