#include "reconstruction.hpp"

#include "relaxed_cells.hpp"
#include "sharpening.hpp"
#include "split_tension.hpp"

namespace abut {
namespace {

// `parting` is the rise in velocity from the lower neighbour to the upper one.
ABUT_INLINE Mask may_sharpen(const LineSweep& line, std::ptrdiff_t q, Pack parting) {
  constexpr double fastest = 0.1;  // in sound speeds; a strong expansion would drive the gas ahead too fast
  const Column& sound_speed = line.cells.sound_speed;
  const Pack least = min(sound_speed[q], min(sound_speed.at(q, -line.step), sound_speed.at(q, line.step)));
  return line.masks->faced[q] && parting < fastest * least;
}

template <bool General>
class Reconstruction {
 public:
  explicit Reconstruction(LineSweep& line)
      : line_(line),
        fields_(line.model.fields),
        slopes_(line),
        begin_(line.spare(1)),
        end_(line.place.vectors - begin_) {}

  // Returns false if some cell's faces are not valid states.
  bool run() {
    sound_waves();
    for (int t = 0; t < fields_.components() - 1; ++t) tangential_velocity(line_.tangents[t]);
    if (line_.has_interface) fields_.phases == 2 ? fractions<2>() : fractions<max_materials>();
    if (line_.relaxes()) relax_half_step(line_);

    bool sets_energy = true;
    Mask invalid = no_lanes();
    for (int i = 0; i < fields_.phases; ++i) {
      const bool burns = fields_.carried[Fields::reactant(i)] != Fields::absent;
      if (fields_.carried[Fields::desensitisation(i)] != Fields::absent) desensitisation(i);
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
  [[gnu::noinline]] void sound_waves() const {
    LineSweep& line = line_;
    Slopes<General> slopes = slopes_;
    const CellLine& cells = line.cells;
    const int axis = line.axis;

    for (std::ptrdiff_t q = begin_, end = end_; q < end; ++q) {
      const Pack ratio = line.ratio[q];
      const Pack normal = cells.velocity[axis][q];
      const Pack pressure = cells.pressure[q];
      Differences normal_steps = slopes.differences(cells.velocity[axis], q, true);
      Pack normal_slope = slopes.state_slope(normal_steps, q);
      if (line.relaxes()) normal_slope = slope_by_divergence(normal_steps, normal_slope, q);
      const Pack pressure_slope = slopes.half_slope(cells.pressure, q);
      Pack squeeze = -ratio * fma(0.5 * line.curvature[q], normal, normal_slope);
      if constexpr (General) squeeze = only_where(!line.flat_state[q], squeeze);

      const Pack drift = slopes.drift(q);
      const auto of_normal =
          slopes.changes(normal_slope, drift, -ratio * pressure_slope * cells.inverse_density[q]);
      auto of_pressure = slopes.changes(pressure_slope, drift, cells.modulus[q] * squeeze);
      for (int side = 0; side < 2; ++side) {
        line.faces[side].velocity[axis].set(q, normal + of_normal[side]);
        line.faces[side].pressure.set(q, pressure + of_pressure[side]);
        line.faces[side].pressure_change.set(q, of_pressure[side]);
      }
      line.compression.set(q, -(normal_steps.lower + normal_steps.upper));
      line.squeeze.set(q, squeeze);
      line.valid_faces[q] = bears(line, q, min(of_pressure[0], of_pressure[1]) + pressure);
    }
  }

  // Along a radius a relaxed cell limits the divergence, and not the gradient. The velocity peaks at a
  // bubble's wall, and with no slope there HLLC's viscous pressure would work on the cell's gas, with either
  // sign. Minmod's slope leaves enough of that pressure to damp a bubble, so van Leer's stands in for it.
  [[nodiscard]] ABUT_INLINE Pack slope_by_divergence(const Differences& steps, Pack plain,
                                                     std::ptrdiff_t q) const {
    const Pack spreading = line_.curvature[q] * line_.cells.velocity[line_.axis][q];
    Mask chosen = line_.cells.relaxed[q] && abs(spreading) > Pack(0.0);
    if constexpr (General) chosen = chosen && !line_.flat_state[q];
    if (!any(chosen)) return plain;
    const Differences divergence{steps.lower + spreading, steps.upper + spreading};
    Pack slope = slopes_.state_slope(divergence, q);
    if (General && std::holds_alternative<Minmod>(line_.model.scheme.limiter))
      slope = select(line_.sharp[q], slope, Slopes<false>(line_).state_slope(divergence, q));
    return select(chosen, fma(Pack(-0.5), spreading, slope), plain);
  }

  ABUT_INLINE void advect(const Column& centre, Column& lower, Column& upper) const {
    Slopes<General> slopes = slopes_;
    for (std::ptrdiff_t q = begin_, end = end_; q < end; ++q) {
      const Pack value = centre[q];
      auto change = slopes.changes(slopes.half_slope(centre, q), slopes.drift(q), 0.0);
      lower.set(q, value + change[0]);
      upper.set(q, value + change[1]);
    }
  }

  [[gnu::noinline]] void tangential_velocity(int axis) const {
    advect(line_.cells.velocity[axis], line_.faces[0].velocity[axis], line_.faces[1].velocity[axis]);
  }
  void desensitisation(int i) const {
    advect(line_.cells.phases[i].carried[1], line_.faces[0].phases[i].carried[1],
           line_.faces[1].phases[i].carried[1]);
  }

  template <int Phases>
  [[gnu::noinline]] void fractions() const {
    // Where a phase thins out, its neighbour's density says little about its own. A slope toward it would
    // leave an ever denser, or thinner, remainder in a cell that the phase drains from.
    constexpr double steep = 0.1;
    LineSweep& line = line_;
    Slopes<General> slopes = slopes_;
    const Trace trace = fields_.trace;
    const int stored = fields_.stored_fractions<Phases>();
    const bool sharpens = line.model.scheme.sharpening == Sharpening::thinc;
    for (std::ptrdiff_t q = begin_, end = end_; q < end; ++q) {
      PerMaterial<Pack> slope;
      for (int i = 0; i < stored; ++i)
        slope[i] = slopes.half_slope(slopes.differences(line.cells.phases[i].fraction, q), line.flat(q));
      if constexpr (Phases > 2) balance_slopes(slope, stored);
      for (int i = 0; i < stored; ++i) {
        const Pack fraction = line.cells.phases[i].fraction[q];
        const Pack middle = fma(slopes.drift(q), slope[i], fraction);
        line.middle_fraction[i].set(q, middle);
        line.faces[0].phases[i].fraction.set(q, trace.bound(middle - slope[i]));
        line.faces[1].phases[i].fraction.set(q, trace.bound(middle + slope[i]));
        line.thins_out[i][q] = abs(slope[i]) > steep * fraction;
        if constexpr (Phases == 2) line.thins_out[1][q] = abs(slope[0]) > steep * (1.0 - fraction);
      }
      if (sharpens) sharpen(q);
    }
  }

  // THINC takes the place of the slopes in the cells of an interface.
  void sharpen(std::ptrdiff_t q) const {
    const int stored = fields_.stored_fractions();
    const CellLine& cells = line_.cells;
    Mask allowed = may_sharpen(line_, q, -line_.compression[q]);
    if constexpr (General) allowed = allowed && !line_.flat(q);

    std::array<PerMaterial<Pack>, 2> changes;
    Mask sharpened = no_lanes();
    for (int i = 0; i < stored; ++i) {
      const Pack fraction = cells.phases[i].fraction[q];
      Differences steps = slopes_.differences(cells.phases[i].fraction, q);
      const Mask chosen =
          allowed && steps.monotone() && is_interface(fraction, abs(steps.lower), abs(steps.upper));
      for (int side = 0; side < 2; ++side)
        changes[side][i] = line_.faces[side].phases[i].fraction[q] - fraction;
      if (!any(chosen)) continue;
      const Pack normal =
          line_.normal_field == Fields::absent ? Pack(1.0) : load(line_.place.at(q, line_.normal_field));
      const auto sharp = thinc_changes(steps.lower, steps.upper, thinc_steepness(normal), -slopes_.drift(q));
      for (int side = 0; side < 2; ++side) changes[side][i] = select(chosen, sharp[side], changes[side][i]);
      sharpened = sharpened || chosen;
    }
    if (!any(sharpened)) return;

    for (int side = 0; side < 2; ++side) {
      if (stored > 1) balance_slopes(changes[side], stored);
      for (int i = 0; i < stored; ++i) {
        Column& face = line_.faces[side].phases[i].fraction;
        face.set(q, select(sharpened, fields_.trace.bound(cells.phases[i].fraction[q] + changes[side][i]),
                           face[q]));
      }
    }
  }

  // Returns the lanes in which some cell's faces are not valid, as far as is known yet.
  template <bool Present, bool Burns>
  [[gnu::noinline]] Mask phase(int i, bool sets_energy) const {
    LineSweep& line = line_;
    Slopes<General> slopes = slopes_;
    const CellLine::Phase& centre = line.cells.phases[i];
    const PhaseShare share = fields_.trace.share(i);
    const std::array stored{&line.face_fraction(0, share.stored), &line.face_fraction(1, share.stored)};
    const Mask* faced = line.masks->faced.data();
    const bool has_interface = line.has_interface;
    const bool relaxes = line.relaxes();
    Mask invalid = no_lanes();
    for (std::ptrdiff_t q = begin_, end = end_; q < end; ++q) {
      const Pack drift = slopes.drift(q);
      const Pack density = centre.density[q];
      Pack slope = slopes.half_slope(centre.density, q);
      if (has_interface) slope = only_where(!line.thins_out[i][q], slope);
      const Pack squeeze = relaxes ? line.phase_squeeze[i][q] : line.squeeze[q];
      // A relaxed gas may thin out many times over, and its slope with it.
      if (relaxes) slope = select(line.cells.relaxed[q], fma(slope, min(squeeze, Pack(0.0)), slope), slope);
      auto of_density = slopes.changes(slope, drift, density * squeeze);
      const Mask valid = line.valid_faces[q] && min(of_density[0], of_density[1]) + density > Pack(0.0);
      line.valid_faces[q] = valid;
      invalid = invalid || (faced[q] && !valid);

      std::array<Pack, 2> of_reactant{0.0, 0.0};
      if constexpr (Burns) of_reactant = slopes.changes(slopes.half_slope(centre.carried[0], q), drift, 0.0);

#pragma GCC unroll 2
      for (int side = 0; side < 2; ++side) {
        FaceLine& face = line.faces[side];
        const Pack z = (*stored[side])[q];
        const Pack face_density = density + of_density[side];
        face.phases[i].mass.set(q, face_density * share.fraction(z));
        if constexpr (Burns) face.phases[i].carried[0].set(q, centre.carried[0][q] + of_reactant[side]);
        if constexpr (!Present) continue;
        Pack energy = fma(centre.by_density[q], of_density[side],
                          fma(centre.by_pressure[q], face.pressure_change[q], centre.energy[q]));
        if constexpr (Burns) energy = fma(centre.de_dlambda[q] * face_density, of_reactant[side], energy);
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

bool finds_interface(const LineSweep& line) {
  Mask differs = no_lanes();
  const Mask* faced = line.masks->faced.data();
  for (int i = 0; i < line.model.fields.stored_fractions(); ++i) {
    const Column& z = line.cells.phases[i].fraction;
    for (std::ptrdiff_t q = line.spare(1), end = line.place.vectors - q, step = line.step; q < end; ++q)
      differs = differs || (faced[q] && !(z[q] == z.at(q, step)));
  }
  return any(differs);
}

// Sets line.sharp where an interface drifts fast, and not in a strong wave. Returns true if it has any cell.
bool marks_sharp_cells(LineSweep& line) {
  const Slopes<false> slopes(line);
  Mask found = no_lanes();
  for (std::ptrdiff_t q = line.spare(1), end = line.place.vectors - q; q < end; ++q) {
    Mask sharp = no_lanes();
    for (int i = 0; i < line.model.fields.stored_fractions(); ++i) {
      const Column& z = line.cells.phases[i].fraction;
      const Differences steps = slopes.differences(z, q);
      sharp = sharp || is_interface(z[q], abs(steps.lower), abs(steps.upper));
    }
    const Differences velocity = slopes.differences(line.cells.velocity[line.axis], q);
    line.sharp[q] = sharp && abs(line.cells.velocity[line.axis][q]) > slow_flow * line.cells.sound_speed[q] &&
                    may_sharpen(line, q, abs(velocity.lower) + abs(velocity.upper));
    found = found || line.sharp[q];
  }
  return any(found);
}

}  // namespace

void reconstruct(LineSweep& line, Counters& counters) {
  const int vectors = line.place.vectors;
  line.has_interface = line.relaxes() || finds_interface(line);
  const bool is_sharp = line.model.scheme.sharpening == Sharpening::thinc && marks_sharp_cells(line);
  const bool general = is_sharp || line.has_walls_or_flat_cells || line.model.scheme.limiter.index() != 0;
  if (line.relaxes()) find_relaxed_speeds(line);
  if (!general && Reconstruction<false>(line).run()) return;

  if (!line.has_walls_or_flat_cells) {
    line.solid.fill(vectors, 0);
    line.first_order.fill(vectors, 0);
  }
  for (int q = 0; q < vectors; ++q) line.flat_state[q] = line.flat(q);
  if (general && Reconstruction<true>(line).run()) return;

  // Keeping the slopes of the volume fractions keeps an interface sharp, and cannot make a face invalid.
  for (int q = line.spare(1); q < vectors - line.spare(1); ++q) {
    line.flat_state[q] = line.flat(q) || !line.valid_faces[q];
    counters[Count::flat_reconstruction] += count(line.counted[q] && !line.valid_faces[q]);
  }
  Reconstruction<true>(line).run();
}

}  // namespace abut
