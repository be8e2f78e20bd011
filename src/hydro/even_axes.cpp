#include "abut/hydro/even_axes.hpp"

namespace abut {

EvenAxes EvenAxes::of(const Fields& fields, const PatchView& cells) {
  EvenAxes found;
  for (int axis = 2; axis > 0; --axis) {
    const PatchView rest = found.thin(cells);
    if (rest.size[axis] == 1) continue;
    // Most views fail in a corner.
    const int momentum = fields.momentum(axis);
    const CellIndex last = rest.size - one_cell;
    if (rest(momentum, {}) != 0 || rest(momentum, last) != 0 ||
        rest(Fields::energy, last) != rest(Fields::energy, abut::with(last, axis, 0)))
      continue;
    const PatchView first = rest.window({}, abut::with(rest.size, axis, 1));
    if (all_cells_equal(first.from_field(momentum), {}, 1) &&
        same_cells(rest, repeated(first, rest.size), fields.count))
      found.bits_ |= bit(axis);
  }
  return found;
}

}  // namespace abut
