#include "abut/hydro/rest.hpp"

#include "abut/hydro/closed_lines.hpp"
#include "line_sweep.hpp"

namespace abut {
namespace {

ABUT_INLINE Pack pressure_round_off(Pack density, Pack sound_speed) {
  return tuning::resting_pressure_jump * density * sound_speed * sound_speed;
}

// Two neighbouring cells, of which neither moves.
struct RestingPair {
  Pack jump;       // in pressure
  Pack round_off;  // the larger of the two
  Mask is_interface;

  [[nodiscard]] ABUT_INLINE Mask is_even() const { return abs(jump) <= only_where(is_interface, round_off); }
};

// The pressure and its round-off in each cell of a tile, at the places that the cells have in it.
class TilePressures {
 public:
  // False unless every fluid cell has a positive pressure that needs no iteration and no repair.
  bool find(const Model& model, const PatchView& whole) {
    values_.resize(std::max<std::size_t>(values_.size(), 2 * whole.pitch));
    view_ = whole;
    view_.data = values_.data();
    bool is_plain = true;
    Counters uncounted;
    for_each_closed_line(model, whole, uncounted, [&](const ClosedLine& line) {
      const CellLine& cells = line.cells;
      double* to = view_.data + (line.place.first - whole.data);
      is_plain = is_plain && line.outcome.partly_burnt_cells == 0;
      for (int q = 0; q < line.place.vectors; ++q, to += lanes) {
        is_plain = is_plain && !any(line.fluid[q] && (cells.irregular[q] || cells.pressure[q] <= Pack(0.0)));
        store(to, select(line.fluid[q], cells.pressure[q], Pack(std::nan(""))));
        store(to + view_.pitch, pressure_round_off(cells.density[q], cells.sound_speed[q]));
      }
    });
    return is_plain;
  }

  [[nodiscard]] bool is_even_along(int axis, const Fields& fields, const PatchView& whole) const {
    const std::ptrdiff_t next = whole.stride(axis);
    Mask uneven = no_lanes();
    for_each_vector(whole.window({}, whole.size - with({}, axis, 1)), [&](const CellIndex& first,
                                                                          Mask inside) {
      const double* at = view_.at(first);
      RestingPair pair{load(at + next) - load(at), max(load(at + view_.pitch), load(at + view_.pitch + next)),
                       no_lanes()};
      for (int i = 0; i < fields.stored_fractions(); ++i) {
        const double* z = &whole(Fields::fraction[i], first);
        pair.is_interface = pair.is_interface ||
                            abs(fields.trace.bound(load(z)) - fields.trace.bound(load(z + next))) > Pack(0.0);
      }
      const Mask both_fluid = abs(pair.jump) >= Pack(0.0);
      uneven = uneven || (inside && both_fluid && !pair.is_even());
    });
    return !any(uneven);
  }

  [[nodiscard]] double of_side(const Tile& tile, int axis, int side) const {
    const CellIndex& size = tile.owned().size;
    const PatchView layers =
        view_.window(tile.ghosts() + with({}, axis, side * size[axis] - 1), with(size, axis, 2));
    return all_cells_equal(layers, layers.cell(1), 1) ? *layers.data : std::nan("");
  }

 private:
  std::vector<double> values_;
  PatchView view_;
};

}  // namespace

bool is_motionless(const Fields& fields, const PatchView& view) {
  if (view(Fields::momentum_x, view.size - one_cell) != 0) return false;
  for (int axis = 0; axis < fields.components(); ++axis) {
    if (!all_cells_equal(view.from_field(fields.momentum(axis)), {}, 1)) return false;
  }
  return true;
}

std::optional<SidePressures> find_rest(const Model& model, const Tile& tile) {
  static thread_local TilePressures pressures;
  if (!is_motionless(model.fields, tile.whole()) || !pressures.find(model, tile.whole())) return std::nullopt;
  SidePressures sides{};
  for (int axis = 0; axis < tile.dimensions(); ++axis) {
    if (!pressures.is_even_along(axis, model.fields, tile.whole())) return std::nullopt;
    sides[axis] = {pressures.of_side(tile, axis, 0), pressures.of_side(tile, axis, 1)};
  }
  return sides;
}

// With no velocity on either side, the slopes beside the cell are round-off too, whatever lies further off.
bool leave_out_resting_cells(const LineSweep& line, const Mask* updated, Mask* rest_of_them) {
  const Fields& fields = line.model.fields;
  const CellLine& cells = line.cells;
  const Column& normal = cells.velocity[line.axis];
  const Pack zero(0.0);
  bool found = false;
  for (std::ptrdiff_t q = line.update_margin(), end = line.place.vectors - q; q < end; ++q) {
    Mask rests = updated[q] && normal[q] == zero;
    if (!any(rests)) continue;
    for (int t = 0; t < fields.components() - 1; ++t)
      rests = rests && cells.velocity[line.tangents[t]][q] == zero;
    Mask at_interface = no_lanes();
    for (const std::ptrdiff_t shift : {-line.stride, line.stride}) {
      RestingPair pair{cells.pressure.at(q, shift) - cells.pressure[q],
                       max(pressure_round_off(cells.density[q], cells.sound_speed[q]),
                           pressure_round_off(cells.density.at(q, shift), cells.sound_speed.at(q, shift))),
                       no_lanes()};
      for (int i = 0; i < fields.stored_fractions(); ++i) {
        const Column& z = cells.phases[i].fraction;
        pair.is_interface = pair.is_interface || abs(z[q] - z.at(q, shift)) > zero;
      }
      const Mask wall = line.has_walls_or_first_order ? line.solid.at(q, shift) > zero : no_lanes();
      rests = rests && (wall || (normal.at(q, shift) == zero && pair.is_even()));
      at_interface = at_interface || (pair.is_interface && !wall);
    }
    rests = rests && at_interface && cells.pressure[q] > zero;
    if (!any(rests)) continue;
    if (!std::exchange(found, true)) std::copy_n(updated, line.place.vectors, rest_of_them);
    rest_of_them[q] = updated[q] && !rests;
  }
  return found;
}

}  // namespace abut
