// A sum whose bits do not depend on the order or grouping of its terms, and so not on the number of ranks.
// Each term is cut at fixed powers of two, and the three highest slices that any term reaches are summed
// exactly (the idea of Demmel and Nguyen, IEEE Transactions on Computers 64, 2015).
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "abut/hydro/patch_view.hpp"

namespace abut {

class ExactSum {
 public:
  // Adds the field over the view, leaving out the cells whose field `skip` is not 0. Each cell is multiplied
  // by the entry of `weights` for its index along `axis`, which is 0 or 1; whole vectors of them are read.
  void add(const PatchView& view, int field, const double* weights, int axis, int skip = Fields::absent);
  // Whole vectors of them are read, unless there is only one.
  void add(std::span<const double> terms);
  void add(const ExactSum& other, std::int64_t times = 1);
  // NaN if some term is not finite, or is too large to slice (over about 1e290).
  [[nodiscard]] double value() const;

 private:
  __extension__ using Wide = __int128;
  static constexpr int slice_bits = 36;
  static constexpr int slices = 3;
  static constexpr int lowest_top = -25;  // keeps every unit a normal number

  std::array<Wide, slices> counts_{};
  int top_ = lowest_top;  // slice k counts units of 2^(slice_bits * (top_ - k))
  bool is_finite_ = true;
};

}  // namespace abut
