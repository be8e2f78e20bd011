// The states at the faces of a line's cells. These loops take their slopes from slopes.hpp, and call the
// formulas of half_step.hpp and face_energy.hpp.
#include "abut/physics/checked_build.hpp"
#include "relaxed_cells.hpp"
#include "sharpened_cells.hpp"
#include "slopes.hpp"
#include "split_tension.hpp"

namespace abut {
namespace {

// Each loop works on a copy of the slopes' few members, which its stores cannot change. `Interface` is the
// line's has_interface; without one it does not relax either.
template <bool General, bool Interface>
class Reconstruction {
 public:
  explicit Reconstruction(LineSweep& line)
      : line_(line),
        fields_(line.model.fields),
        slopes_(line),
        begin_(line.face_margin()),
        end_(line.place.vectors - begin_) {}

  bool run() {
    normal_velocity_and_pressure();
    for (int t = 0; t < fields_.components() - 1; ++t) {
      const int axis = line_.tangents[t];
      advected(line_.cells.velocity[axis], line_.faces[0].velocity[axis], line_.faces[1].velocity[axis]);
    }
    if constexpr (Interface) {
      fields_.phases == 2 ? fractions<2>() : fractions<max_materials>();
      if (line_.model.scheme.sharpening == Sharpening::thinc) sharpen_fractions<General>(line_);
      if (line_.relaxes()) relax_half_step(line_);
    }

    bool sets_energy = true;
    Mask invalid = no_lanes();
    for (int i = 0; i < fields_.phases; ++i) {
      const bool burns = line_.cells.varies(Fields::reactant(i));
      if (line_.cells.varies(Fields::desensitisation(i)))
        advected(line_.cells.phases[i].carried[phi_column], line_.faces[0].phases[i].carried[phi_column],
                 line_.faces[1].phases[i].carried[phi_column]);
      if (line_.cells.phases[i].present) {
        invalid = burns ? phase<true, true>(i, sets_energy) : phase<true, false>(i, sets_energy);
        sets_energy = false;
      } else {
        invalid = burns ? phase<false, true>(i, false) : phase<false, false>(i, false);
      }
    }
    return !any(invalid);
  }

 private:
  [[gnu::noinline]] void normal_velocity_and_pressure() const {
    LineSweep& line = line_;
    Slopes<General> slopes = slopes_;
    const CellLine& cells = line.cells;
    const int axis = line.axis;

    for (std::ptrdiff_t q = begin_, end = end_; q < end; ++q) {
      const Pack dt_over_dx = line.dt_over_dx[q];
      const Pack velocity = cells.velocity[axis][q];
      const Pack pressure = cells.pressure[q];
      Differences velocity_jumps = slopes.differences(cells.velocity[axis], q, Parity::odd);
      Pack velocity_slope = slopes.state_slope(velocity_jumps, q);
      if (Interface && line.relaxes())
        velocity_slope = slopes.slope_by_divergence(velocity_jumps, velocity_slope, q);
      const Pack pressure_slope = slopes.half_slope(cells.pressure, q);

      const Pack courant = courant_number(dt_over_dx, velocity);
      Pack compression = half_step_compression(dt_over_dx, line.curvature[q], velocity, velocity_slope);
      if constexpr (General) compression = only_where(!line.flat_state[q], compression);
      FaceChanges of_velocity =
          velocity_changes(courant, velocity_slope, dt_over_dx, pressure_slope, cells.inverse_density[q]);
      FaceChanges of_pressure = pressure_changes(courant, pressure_slope, cells.modulus[q], compression);

      for (int side = 0; side < 2; ++side) {
        line.faces[side].velocity[axis].set(q, velocity + of_velocity[side]);
        line.faces[side].pressure.set(q, pressure + of_pressure[side]);
        line.faces[side].pressure_change.set(q, of_pressure[side]);
      }
      line.velocity_drop.set(q, -(velocity_jumps.lower + velocity_jumps.upper));
      line.compression.set(q, compression);
      line.valid_faces[q] = can_bear(line, q, min(of_pressure[0], of_pressure[1]) + pressure);
    }
  }

  // A quantity that only moves with the flow.
  [[gnu::noinline]] void advected(const Column& centre, Column& lower, Column& upper) const {
    Slopes<General> slopes = slopes_;
    const Column& dt_over_dx = line_.dt_over_dx;
    const Column& velocity = line_.cells.velocity[line_.axis];
    for (std::ptrdiff_t q = begin_, end = end_; q < end; ++q) {
      const Pack value = centre[q];
      FaceChanges changes =
          advected_changes(courant_number(dt_over_dx[q], velocity[q]), slopes.half_slope(centre, q));
      lower.set(q, value + changes[0]);
      upper.set(q, value + changes[1]);
    }
  }

  template <int Phases>
  [[gnu::noinline]] void fractions() const {
    LineSweep& line = line_;
    Slopes<General> slopes = slopes_;
    const Column& velocity = line.cells.velocity[line.axis];
    const Trace trace = fields_.trace;
    const int stored = fields_.stored_fractions<Phases>();
    for (std::ptrdiff_t q = begin_, end = end_; q < end; ++q) {
      PerMaterial<Pack> slope;
      for (int i = 0; i < stored; ++i) slope[i] = slopes.fraction_slope(line.cells.phases[i].fraction, q);
      if constexpr (Phases > 2) balance_slopes(slope, stored);
      for (int i = 0; i < stored; ++i) {
        const Pack fraction = line.cells.phases[i].fraction[q];
        const Pack middle =
            advected_centre(courant_number(line.dt_over_dx[q], velocity[q]), slope[i], fraction);
        line.middle_fraction[i].set(q, middle);
        line.faces[0].phases[i].fraction.set(q, trace.bound(middle - slope[i]));
        line.faces[1].phases[i].fraction.set(q, trace.bound(middle + slope[i]));
        line.steep_fraction[i][q] = is_steep(slope[i], fraction);
        if constexpr (Phases == 2) line.steep_fraction[1][q] = is_steep(slope[0], 1.0 - fraction);
      }
    }
  }

  // The phase's mass, reactant fraction and energy. The first phase that is present `sets_energy` of the
  // faces, and the others add to it. Returns the lanes in which this phase's density, an earlier one's or the
  // pressure has made some cell's faces invalid.
  template <bool Present, bool Burns>
  [[gnu::noinline]] Mask phase(int i, bool sets_energy) const {
    LineSweep& line = line_;
    Slopes<General> slopes = slopes_;
    const CellLine::Phase& centre = line.cells.phases[i];
    const Column& velocity = line.cells.velocity[line.axis];
    const PhaseShare share = fields_.trace.share(i);
    const std::array stored{&line.face_fraction(0, share.stored), &line.face_fraction(1, share.stored)};
    const Mask* has_faces = line.masks->has_faces.data();
    const bool relaxes = Interface && line.relaxes();
    Mask invalid = no_lanes();
    for (std::ptrdiff_t q = begin_, end = end_; q < end; ++q) {
      const Pack courant = courant_number(line.dt_over_dx[q], velocity[q]);
      const Pack density = centre.density[q];
      const Pack compression = relaxes ? line.phase_compression[i][q] : line.compression[q];
      Pack slope = slopes.half_slope(centre.density, q);
      if constexpr (Interface) slope = only_where(!line.steep_fraction[i][q], slope);
      // A relaxed gas may thin out many times over, and its slope with it.
      if (relaxes)
        slope = select(line.cells.relaxed[q], fma(slope, min(compression, Pack(0.0)), slope), slope);
      FaceChanges of_density = density_changes(courant, slope, density, compression);
      const Mask valid = line.valid_faces[q] && min(of_density[0], of_density[1]) + density > Pack(0.0);
      line.valid_faces[q] = valid;
      invalid = invalid || (has_faces[q] && !valid);

      FaceChanges of_reactant{0.0, 0.0};
      if constexpr (Burns)
        of_reactant = advected_changes(courant, slopes.half_slope(centre.carried[lambda_column], q));

      // Read before the stores, so that both sides can share them.
      std::array fractions{(*stored[0])[q], (*stored[Interface ? 1 : 0])[q]};
      EnergyTangent tangent = centre.tangent(q);
      const Pack reactant = centre.carried[lambda_column][q];
      const Pack de_dlambda = centre.de_dlambda[q];
#pragma GCC unroll 2
      for (int side = 0; side < 2; ++side) {
        FaceLine& face = line.faces[side];
        const Pack z = fractions[side];
        const Pack face_density = density + of_density[side];
        face.phases[i].mass.set(q, face_density * share.fraction(z));
        if constexpr (Burns) face.phases[i].carried[lambda_column].set(q, reactant + of_reactant[side]);
        if constexpr (!Present) continue;
        Pack energy = face_energy(tangent, face.pressure_change[q], of_density[side]);
        if constexpr (Burns)
          energy = with_reactant_change(energy, face_density, de_dlambda, of_reactant[side]);
        energy *= share.weight(z);
        if (relaxes) face.phases[i].energy.set(q, energy);
        face.internal_energy.set(q, sets_energy ? energy : face.internal_energy[q] + energy);
      }
    }
    return invalid;
  }

  LineSweep& line_;
  const Fields& fields_;
  Slopes<General> slopes_;
  int begin_;
  int end_;
};

// Returns false if some cell's faces are not valid states.
template <bool General>
bool find_faces(LineSweep& line) {
  return line.has_interface ? Reconstruction<General, true>(line).run()
                            : Reconstruction<General, false>(line).run();
}

bool fractions_vary(const LineSweep& line) {
  Mask differs = no_lanes();
  const Mask* has_faces = line.masks->has_faces.data();
  for (int i = 0; i < line.model.fields.stored_fractions(); ++i) {
    const Column& z = line.cells.phases[i].fraction;
    for (std::ptrdiff_t q = line.face_margin(), end = line.place.vectors - q, next = line.stride; q < end;
         ++q)
      differs = differs || (has_faces[q] && !(z[q] == z.at(q, next)));
  }
  return any(differs);
}

}  // namespace

void reconstruct(LineSweep& line, Counters& counters) {
  const int vectors = line.place.vectors;
  const Scheme& scheme = line.model.scheme;
  line.has_interface =
      line.relaxes() || (checked_build ? line.model.fields.phases > 1 : fractions_vary(line));
  const bool is_sharp = scheme.sharpening == Sharpening::thinc && mark_drifting_interfaces(line);
  const bool general =
      is_sharp || line.has_walls_or_first_order || !std::holds_alternative<VanLeer>(scheme.limiter);
  if (line.relaxes()) find_relaxed_speeds(line);
  if (!general && find_faces<false>(line)) return;

  if (!line.has_walls_or_first_order) {
    line.solid.fill(vectors, 0);
    line.first_order.fill(vectors, 0);
  }
  if (scheme.sharpening != Sharpening::thinc) std::fill_n(line.sharp.begin(), vectors, no_lanes());
  for (int q = 0; q < vectors; ++q) line.flat_state[q] = line.is_first_order(q);
  if (general && find_faces<true>(line)) return;

  // Cells with an invalid face lose their slopes. Those of the volume fractions stay, since they keep an
  // interface sharp and cannot make a face invalid.
  for (int q = line.face_margin(); q < vectors - line.face_margin(); ++q) {
    line.flat_state[q] = line.is_first_order(q) || !line.valid_faces[q];
    counters[Count::flat_reconstruction] += count(line.counted[q] && !line.valid_faces[q]);
  }
  find_faces<true>(line);
}

}  // namespace abut
