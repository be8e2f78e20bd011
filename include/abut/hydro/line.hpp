// A line of cells: the vectors that the kernels take together. Each quantity is a column with an entry for
// each cell, and each step of the scheme is a short loop over a few columns. What a case does not need is
// thus decided once a line, the columns stay in the cache, and the processor overlaps the divisions of
// several vectors.
#pragma once

#include <algorithm>
#include <array>

#include "abut/physics/simd.hpp"

// GCC keeps a const struct of vectors in memory, so those in the loops are not const.
namespace abut {

// In vectors. It holds a row of any tile, and a strip of the largest patch.
inline constexpr int longest_line = std::max(72, 264 / lanes);

class alignas(64) Column {
 public:
  [[nodiscard]] ABUT_INLINE Pack operator[](std::ptrdiff_t vector) const { return at(vector, 0); }
  // The cells that lie `shift` further on. Beyond the line's ends is what an earlier line left.
  [[nodiscard]] ABUT_INLINE Pack at(std::ptrdiff_t vector, std::ptrdiff_t shift) const {
    return load(values_.data() + margin + vector * lanes + shift);
  }
  ABUT_INLINE void set(std::ptrdiff_t vector, Pack value) {
    store(values_.data() + margin + vector * lanes, value);
  }
  [[nodiscard]] double* data() { return values_.data() + margin; }
  [[nodiscard]] const double* data() const { return values_.data() + margin; }
  [[nodiscard]] double cell(int number) const { return values_[margin + number]; }

  void fill(int vectors, double value) {
    for (int q = 0; q < vectors; ++q) set(q, Pack(value));
  }

 private:
  static constexpr int margin = 8;

  // An odd number of cache lines, so that the columns fall in different cache sets.
  std::array<double, std::size_t{8} * ((longest_line * lanes + 2 * margin + 7) / 8 | 1)> values_{};
};

using MaskColumn = std::array<Mask, longest_line>;

// Where a line's cells lie in a view.
struct LinePlace {
  double* first = nullptr;
  std::ptrdiff_t advance = 0;  // from one vector to the next
  std::ptrdiff_t pitch = 0;    // from one field to the next
  int vectors = 0;

  [[nodiscard]] ABUT_INLINE double* at(std::ptrdiff_t vector, int field = 0) const {
    return first + field * pitch + vector * advance;
  }
};

}  // namespace abut
