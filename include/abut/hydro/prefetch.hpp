// Asks for the cache lines of some views a few at a time, so that memory works while a sweep computes.
#pragma once

#include <span>

#include "abut/hydro/patch_view.hpp"

namespace abut {

class Prefetcher {
 public:
  // The first plane of each view, all of one size, will have been asked for after `calls` calls of advance().
  Prefetcher(std::span<const PatchView> views, int fields, int calls) : views_(views), fields_(fields) {
    if (views.empty()) return;
    const CellIndex size = views.front().joined().size;
    length_ = size[0];
    rows_ = size[1];
    rows_a_call_ = (static_cast<int>(views.size()) * fields * rows_ + calls - 1) / calls;
  }

  ABUT_INLINE void advance() {
    constexpr int line = 8;  // doubles
    constexpr int second_level = 2;
    for (int k = 0; k < rows_a_call_ && !views_.empty(); ++k) {
      const PatchView& view = views_.front();
      const double* row = view.data + field_ * view.pitch + row_ * view.row;
      for (int i = 0; i < length_; i += line) __builtin_prefetch(row + i, 0, second_level);
      __builtin_prefetch(row + length_ - 1, 0, second_level);
      if (++row_ < rows_) continue;
      row_ = 0;
      if (++field_ < fields_) continue;
      field_ = 0;
      views_ = views_.subspan(1);
    }
  }

 private:
  std::span<const PatchView> views_;
  int fields_;
  int length_ = 0;
  int rows_ = 0;
  int rows_a_call_ = 0;
  int field_ = 0;
  int row_ = 0;
};

}  // namespace abut
