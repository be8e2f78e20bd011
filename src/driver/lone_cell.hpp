// One cell, with the room that a vector kernel needs around it.
#pragma once

#include "abut/hydro/patch_view.hpp"

namespace abut {

class LoneCell {
 public:
  explicit LoneCell(const CellValues& values) { view().set_cell(Fields::max_count, {}, values); }
  [[nodiscard]] PatchView view() { return {storage_.data(), one_cell, lanes, lanes, lanes}; }

 private:
  std::array<double, std::size_t{Fields::max_count} * lanes> storage_{};
};

}  // namespace abut
