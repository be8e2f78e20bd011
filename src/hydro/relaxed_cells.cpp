#include "relaxed_cells.hpp"

#include "abut/closure/relaxation.hpp"
#include "slopes.hpp"
#include "split_tension.hpp"

namespace abut {
namespace {

// A rise dp in pressure takes the share dp / (K + g dp) of a phase's volume. That is exact for a stiffened
// gas: along its Hugoniot with g = 1 + G/2, and as it expands against the final pressure with g = 1 + G.
class PhaseCompliances {
 public:
  ABUT_INLINE PhaseCompliances(const LineSweep& line, std::ptrdiff_t q, Mask compressed)
      : phases_(line.model.fields.phases) {
    for (int i = 0; i < phases_; ++i) {
      const CellLine::Phase& phase = line.cells.phases[i];
      const Mask takes_part = phase.present ? phase.weight[q] > Pack(least_relaxed_weight) : no_lanes();
      weight_[i] = only_where(takes_part, phase.weight[q]);
      modulus_[i] = select(takes_part, phase.bulk_modulus[q], Pack(1.0));
      hardening_[i] = only_where(takes_part, 1.0 + select(compressed, Pack(0.5), Pack(1.0)) / phase.xi[q]);
    }
  }

  [[nodiscard]] ABUT_INLINE Mask takes_part(int i) const { return weight_[i] > Pack(0.0); }
  // The phase's loss of volume over the rise in pressure.
  [[nodiscard]] ABUT_INLINE Pack of_phase(int i, Pack rise) const {
    return 1.0 / fma(hardening_[i], rise, modulus_[i]);
  }
  [[nodiscard]] ABUT_INLINE Pack of_cell(Pack rise) const {
    Pack sum(0.0);
    for (int i = 0; i < phases_; ++i) sum += weight_[i] * of_phase(i, rise);
    return sum;
  }
  [[nodiscard]] ABUT_INLINE Pack frozen_modulus() const {
    Pack sum(0.0);
    for (int i = 0; i < phases_; ++i) sum += weight_[i] * modulus_[i];
    return sum;
  }

  // The rise at which the cell loses that share of its volume, or `most`. The softest phase is kept exact and
  // the others are replaced by their tangents, which leaves a quadratic; its roots rise to the true one.
  [[nodiscard]] Pack rise_for(Pack loss, Pack most, Mask open) const {
    constexpr int most_iterations = 40;
    constexpr double tolerance = 1e-4;  // of the last step, whose square is the error
    const Pack zero(0.0);
    Pack softest = zero;
    Pack weight = zero;
    Pack modulus(1.0);
    Pack hardening = zero;
    for (int i = 0; i < phases_; ++i) {
      const Mask softer = hardening_[i] * modulus > hardening * modulus_[i];
      softest = select(softer, Pack(i), softest);
      weight = select(softer, weight_[i], weight);
      modulus = select(softer, modulus_[i], modulus);
      hardening = select(softer, hardening_[i], hardening);
    }
    Pack rise = zero;
    for (int iteration = 0; iteration < most_iterations && any(open); ++iteration) {
      Pack remaining = loss;  // the softest phase loses remaining - slope * rise
      Pack slope = zero;
      Pack bend = zero;
      for (int i = 0; i < phases_; ++i) {
        const Pack compliance = only_where(!(softest == Pack(i)), of_phase(i, rise));
        const Pack lost = rise * compliance;
        slope += weight_[i] * modulus_[i] * compliance * compliance;
        remaining -= weight_[i] * hardening_[i] * lost * lost;
        bend = max(bend, hardening_[i] * compliance);
      }
      const Pack linear = fma(slope, modulus, weight) - hardening * remaining;
      const Pack root = sqrt(fma(linear, linear, 4.0 * slope * hardening * remaining * modulus));
      const Pack next = min(select(linear > zero, 2.0 * remaining * modulus, root - linear) /
                                select(linear > zero, linear + root, 2.0 * slope * hardening),
                            most);
      const Mask settled = bend * abs(next - rise) < Pack(tolerance);
      rise = select(open, next, rise);
      open = open && !settled;
    }
    return rise;
  }

 private:
  int phases_;
  PerMaterial<Pack> weight_;
  PerMaterial<Pack> modulus_;
  PerMaterial<Pack> hardening_;  // g
};

// A piece of the cell with these fractions keeps its masses as its phases lose those shares of their volumes.
void strain_fractions(const Fields& fields, const PerMaterial<Pack>& losses, Mask chosen, std::ptrdiff_t q,
                      const PerMaterial<Column*>& fractions) {
  PerMaterial<Pack> weights;
  Pack mean_loss(0.0);
  for (int i = 0; i < fields.phases; ++i) {
    const PhaseShare share = fields.trace.share(i);
    weights[i] = share.weight((*fractions[share.stored])[q]);
    mean_loss += weights[i] * losses[i];
  }
  const Pack scale = (fields.trace.full() - fields.trace.fraction()) / (1.0 - mean_loss);
  for (int i = 0; i < fields.stored_fractions(); ++i) {
    const Pack old = (*fractions[i])[q];
    const Pack strained = fields.trace.bound(fma(weights[i] * (mean_loss - losses[i]), scale, old));
    fractions[i]->set(q, select(chosen, strained, old));
  }
}

}  // namespace

void find_phase_moduli(const Fields& fields, const ClosureTask& task, CellLine& cells) {
  for (int q = 0; q < task.place.vectors; ++q) {
    PerMaterial<Pack> weights{};
    for (int i = 0; i < fields.phases; ++i) weights[i] = cells.phases[i].weight[q];
    cells.relaxed[q] = task.live[q] && is_mixed(fields, weights);
    if (!any(cells.relaxed[q])) continue;
    const Pack pressure = cells.pressure[q];
    Pack frozen(0.0);
    for (int i = 0; i < fields.phases; ++i) {
      CellLine::Phase& phase = cells.phases[i];
      if (!phase.present) continue;
      const Pack modulus =
          max(phase.linearised(q).stiffness_at(pressure) / phase.xi[q], least_modulus(pressure));
      phase.bulk_modulus.set(q, modulus);
      frozen += only_where(weights[i] > Pack(least_relaxed_weight), weights[i] * modulus);
    }
    cells.sound_speed.set(
        q, select(cells.relaxed[q], sqrt(frozen * cells.inverse_density[q]), cells.sound_speed[q]));
  }
}

void find_relaxed_speeds(LineSweep& line) {
  const CellLine& cells = line.cells;
  const Pack zero(0.0);
  for (std::ptrdiff_t q = line.face_margin(), end = line.place.vectors - q; q < end; ++q) {
    const Pack frozen = cells.sound_speed[q];
    line.relaxed_speed.set(q, frozen);
    if (!any(cells.relaxed[q])) continue;
    const auto steps = [&](const Column& column, Parity parity = Parity::even) {
      return line.has_walls_or_first_order ? Slopes<true>(line).differences(column, q, parity)
                                           : Slopes<false>(line).differences(column, q);
    };
    Pack steepness = zero;  // 1 or more at an interface, as in is_interface()
    for (int i = 0; i < line.model.fields.stored_fractions(); ++i) {
      const Pack fraction = cells.phases[i].fraction[q];
      const Differences jumps = steps(cells.phases[i].fraction);
      const Pack mixing = max(fraction * (1.0 - fraction), Pack(least_relaxed_weight));
      steepness = max(steepness, (abs(jumps.lower) + abs(jumps.upper)) / mixing);
    }
    const Mask smooth = cells.relaxed[q] && steepness < Pack(1.0);
    if (!any(smooth)) continue;

    const Differences velocity = steps(cells.velocity[line.axis], Parity::odd);
    const Differences pressure = steps(cells.pressure);
    const Pack closing = max(-min(velocity.lower, velocity.upper), zero);
    const Pack push = max(max(-pressure.lower, pressure.upper), zero);
    // A shock that closes so fast raises the pressure by rho speed closing. Each round is an upper bound.
    const PhaseCompliances compliances(line, q, !no_lanes());
    Pack speed = frozen;
    for (int round = 0; round < 3; ++round)
      speed =
          sqrt(cells.inverse_density[q] / compliances.of_cell(max(cells.density[q] * speed * closing, push)));
    line.relaxed_speed.set(q,
                           select(smooth, min(max(speed, steepness * steepness * frozen), frozen), frozen));
  }
}

void relax_half_step(LineSweep& line) {
  const Fields& fields = line.model.fields;
  const CellLine& cells = line.cells;
  const Pack zero(0.0);
  std::array<PerMaterial<Column*>, 3> fractions{};  // at the two faces and at the centre
  for (int i = 0; i < fields.stored_fractions(); ++i) {
    for (int side = 0; side < 2; ++side) fractions[side][i] = &line.faces[side].phases[i].fraction;
    fractions[2][i] = &line.middle_fraction[i];
  }

  for (std::ptrdiff_t q = line.face_margin(), end = line.place.vectors - q; q < end; ++q) {
    const Pack compression = line.compression[q];
    for (int i = 0; i < fields.phases; ++i) line.phase_compression[i].set(q, compression);
    const Mask chosen = cells.relaxed[q] && line.masks->has_faces[q] && abs(compression) > zero;
    if (!any(chosen)) continue;

    const PhaseCompliances compliances(line, q, compression > zero);
    const Pack loss = compression / (1.0 + compression);
    const Pack rise =
        compliances.rise_for(loss, max(compliances.frozen_modulus() * compression, zero), chosen);
    PerMaterial<Pack> losses;
    Pack softening(1.0);  // of the softest phase, which for a gas is the new pressure over the old
    for (int i = 0; i < fields.phases; ++i) {
      losses[i] = select(compliances.takes_part(i), rise * compliances.of_phase(i, rise), loss);
      softening = min(softening, compliances.of_phase(i, zero) / compliances.of_phase(i, rise));
      line.phase_compression[i].set(q, select(chosen, losses[i] / (1.0 - losses[i]), compression));
    }
    for (const PerMaterial<Column*>& columns : fractions)
      strain_fractions(fields, losses, chosen, q, columns);

    // The slope shrinks as the pressure falls, so a face that had a positive one keeps it.
    for (FaceLine& face : line.faces) {
      const Pack by_slope = face.pressure_change[q] - cells.modulus[q] * compression;
      face.pressure_change.set(q, select(chosen, fma(softening, by_slope, rise), face.pressure_change[q]));
      face.pressure.set(q, cells.pressure[q] + face.pressure_change[q]);
    }
    line.valid_faces[q] = can_bear(line, q, min(line.faces[0].pressure[q], line.faces[1].pressure[q]));
  }
}

}  // namespace abut
