// What passes between the stages of a sweep along one line: closure, reconstruction, flux and update.
#pragma once

#include "abut/hydro/line_closure.hpp"
#include "abut/hydro/sweep.hpp"
#include "half_step.hpp"

namespace abut {

// The state at the lower or the upper face of each cell, half a step on.
struct FaceLine {
  std::array<Column, 3> velocity;
  Column pressure;
  Column pressure_change;  // from the centre
  Column internal_energy;

  struct Phase {
    Column fraction;  // if it is a stored one, and the line has an interface
    Column mass;
    std::array<Column, 2> carried;  // those that vary along the line
    Column energy;                  // its share of internal_energy, in a line that relaxes
  };
  PerMaterial<Phase> phases;
};

// What crosses each cell's upper face, per unit area and time.
struct FluxLine {
  std::array<Column, Fields::max_count> field;  // but for the fractions, and what is carried evenly
  PerMaterial<Column> upwind_fraction;          // of each stored one, if the line has an interface
  Column velocity;                              // of the contact
  Column pressure;
  Column volume;          // as in FaceFlux
  Column release;         // as in FaceFlux, in a line that relaxes
  Column upwind_is_left;  // 1 or 0

  [[nodiscard]] ABUT_INLINE Mask from_left(std::ptrdiff_t q, std::ptrdiff_t shift = 0) const {
    return upwind_is_left.at(q, shift) > Pack(0.0);
  }
};

// What the steps of the scheme hand on within one line. Nothing here is read before this line has set it.
struct LineScratch {
  // Set if has_walls_or_first_order is. Each is 1 or 0.
  Column solid;
  Column first_order;  // the cell gets no slopes, and the plain flux

  CellLine cells;
  MaskColumn deferred{};  // its relaxation waits for the last sweep; set if the sweep may_defer()
  Column gas_pressure;    // in such a cell

  // From the reconstruction.
  std::array<FaceLine, 2> faces;
  Column velocity_drop;                      // from the lower neighbour to the upper one
  Column compression;                        // s, of half_step.hpp
  PerMaterial<Column> phase_compression;     // each phase's own s, in a line that relaxes
  PerMaterial<Column> middle_fraction;       // z at the centre, half a step on
  Column relaxed_speed;                      // of waves, in a line that relaxes
  PerMaterial<MaskColumn> steep_fraction{};  // the phase's density gets no slope
  MaskColumn sharp{};                        // the cell is in a sharpened interface that drifts fast
  MaskColumn flat_state{};                   // the cell has no slopes but those of its fractions
  MaskColumn valid_faces{};

  FluxLine fluxes;
};

struct LineSweep : LineScratch {
  explicit LineSweep(const Model& of) : model(of) {}

  // The vectors at each end of the line that need no faces, and that are not updated. A line along x has
  // none: there the ghost cells are lanes, and the masks leave them out.
  [[nodiscard]] int face_margin() const { return stride == 1 ? 0 : ghost_width - 1; }
  [[nodiscard]] int update_margin() const { return stride == 1 ? 0 : ghost_width; }

  [[nodiscard]] bool relaxes() const { return cells.relaxes; }
  [[nodiscard]] bool may_defer() const { return gas_pressure_field != Fields::absent; }
  [[nodiscard]] ABUT_INLINE Mask is_first_order(std::ptrdiff_t q) const { return first_order[q] > Pack(0.0); }
  [[nodiscard]] ABUT_INLINE Pack courant(std::ptrdiff_t q) const {
    return courant_number(dt_over_dx[q], cells.velocity[axis][q]);
  }
  // The speed that each cell gives the Riemann solver.
  [[nodiscard]] const Column& wave_speed() const { return relaxes() ? relaxed_speed : cells.sound_speed; }
  // A stored volume fraction at the lower (0) or the upper (1) face of each cell.
  [[nodiscard]] const Column& face_fraction(int side, int stored) const {
    return has_interface ? faces[side].phases[stored].fraction : cells.phases[stored].fraction;
  }

  const Model& model;

  // Set for each sweep.
  int axis = 0;
  std::array<int, 2> tangents{};  // the other axes; the second only in 3D
  std::ptrdiff_t stride = 1;      // within a column, to a cell's upper neighbour
  Column dt_over_dx;
  Column lower_flux_weight;  // dt times a face's area over the cell's volume
  Column upper_flux_weight;
  Column curvature;  // as in AxisMetric
  // These three are fields of the tile, or absent if this sweep has no use for them.
  int earlier_stretch_field = Fields::absent;
  int gas_pressure_field = Fields::absent;
  int normal_field = Fields::absent;
  bool is_first_sweep = true;
  bool is_last_sweep = true;

  // Set for each line.
  LinePlace place;
  const LineMasks* masks = nullptr;
  const Mask* counted = nullptr;  // the cells that are owned and not rigid, whose repairs are counted
  bool has_walls_or_first_order = false;
  bool has_interface = false;  // some volume fraction differs between neighbours
};

// MUSCL-Hancock on primitive variables (Toro, section 14.4): limited slopes, then half a step.
void reconstruct(LineSweep& line, Counters& counters);

// From the states on the two sides of each face to the flux of every field (the paper's equation 28).
void find_fluxes(LineSweep& line, Counters& counters);

// Adds ShockDamping at the faces of one vector. `strength` is that of the shock which an earlier sweep met on
// either side.
void damp_shock(LineSweep& line, int q, Mask chosen, Pack strength);

// The paper's equations 11, 26 and 30 along one axis, in the tile; and then the relaxation, if there is one.
void update(LineSweep& line, Counters& counters);

}  // namespace abut
