// A plane wave along x leaves all rows of a box alike, and one row can then stand for all. In 3D the same
// holds for the layers along y, along z, or both.
#pragma once

#include "abut/hydro/patch_view.hpp"

namespace abut {

// Of y and z, those along which nothing varies and nothing flows.
class EvenAxes {
 public:
  static constexpr int combinations = 4;

  EvenAxes() = default;
  static EvenAxes all() { return EvenAxes(combinations - 1); }
  // It leaves out an axis along which the view has only one cell.
  static EvenAxes of(const Fields& fields, const PatchView& cells);

  [[nodiscard]] bool any() const { return bits_ != 0; }
  [[nodiscard]] bool has(int axis) const { return (bits_ & bit(axis)) != 0; }
  [[nodiscard]] bool has(EvenAxes others) const { return (bits_ & others.bits_) == others.bits_; }
  [[nodiscard]] int number() const { return bits_; }  // below `combinations`
  [[nodiscard]] EvenAxes without(int axis) const { return EvenAxes(bits_ & ~bit(axis)); }
  EvenAxes operator&(EvenAxes other) const { return EvenAxes(bits_ & other.bits_); }
  EvenAxes operator|(EvenAxes other) const { return EvenAxes(bits_ | other.bits_); }

  // `index` with that entry along each of them.
  [[nodiscard]] CellIndex with(const CellIndex& index, int entry) const {
    return {index[0], has(1) ? entry : index[1], has(2) ? entry : index[2]};
  }
  // The cells that stand for all.
  [[nodiscard]] PatchView thin(const PatchView& cells) const { return cells.window({}, with(cells.size, 1)); }

 private:
  explicit EvenAxes(int bits) : bits_(static_cast<std::uint8_t>(bits)) {}
  static int bit(int axis) { return (1 << axis) / 2; }  // x has none

  std::uint8_t bits_ = 0;
};

// A view of that size, in which the single layers of a thin one are repeated. Only for reading.
inline PatchView repeated(const PatchView& thin, const CellIndex& size) {
  return {thin.data, size, thin.size[1] == size[1] ? thin.row : 0, thin.size[2] == size[2] ? thin.plane : 0,
          thin.pitch};
}

}  // namespace abut
