#include "abut/closure/relaxation.hpp"

#include "abut/closure/common_pressure.hpp"

namespace abut {
namespace {

// H at p = 0, of the stiffened gas that touches the phase's equation of state: H - (1 + xi) p.
Pack stiffness_at_zero(const Thermo& thermo, int i) {
  return thermo.stiffness(i) - (1.0 + thermo.linearised[i].xi) * thermo.pressure;
}

// The phase's internal energy with the heat that it has released, which the stored energy leaves out.
Pack sensible_energy(const Fields& fields, const Cells& cells, const Unstrained& before, int i) {
  return before.energy[i] + fields.heat_release[i] * cells.mass[i] * (1.0 - cells.mixture.phases[i].reactant);
}

// A face can take more energy from a gas than the gas has, since a release is charged to the phases by mass.
// Such a gas starts from the cell's old pressure, and the heat that is shared out pays for that.
Unstrained with_drained_gases_restored(const Model& model, const Cells& cells, const Thermo& thermo,
                                       Unstrained before) {
  for (int i = 0; i < model.fields.phases; ++i) {
    // An explosive that has hardly begun to burn holds gas too, but its energy may rightly be negative.
    const Pack reactant = cells.mixture.phases[i].reactant;
    const Mask is_all_gas = model.closure.holds_gas(
        i, 1.0, select(model.closure.settings().is_burnt(reactant), reactant, Pack(1.0)));
    const Mask drained =
        is_all_gas && before.pressure > Pack(0.0) &&
        min(before.weight[i], cells.mixture.phases[i].weight) >= Pack(tuning::least_drained_weight) &&
        sensible_energy(model.fields, cells, before, i) <= Pack(0.0);
    const LinearisedEos<Pack>& linear = thermo.linearised[i];
    const Pack restored = before.weight[i] * linear.energy_at(before.pressure);
    before.energy[i] = select(drained, max(restored, before.energy[i]), before.energy[i]);
  }
  return before;
}

// The phases that take part in the relaxation of a vector of cells.
struct Participants {
  Participants(const Model& model, const Cells& cells, const Unstrained& before) {
    const Fields& fields = model.fields;
    PerMaterial<Pack> weights{};
    PerMaterial<Pack> own_energy{};  // without the heat of reaction
    Pack mass(0.0);
    Pack lost_energy = -cells.mixture.energy;
    for (int i = 0; i < fields.phases; ++i) {
      const Pack reactant = cells.mixture.phases[i].reactant;
      weights[i] = min(before.weight[i], cells.mixture.phases[i].weight);
      own_energy[i] = sensible_energy(fields, cells, before, i);
      is_gas[i] = model.closure.holds_gas(i, 1.0, reactant);
      has_condensed = has_condensed || (weights[i] > Pack(least_relaxed_weight) && !is_gas[i]);
    }
    for (int i = 0; i < fields.phases; ++i) {
      // A little gas that a liquid has pulled below zero pressure is left to cavitate().
      const Mask spent = has_condensed && is_gas[i] && weights[i] < Pack(tuning::least_drained_weight) &&
                         own_energy[i] <= Pack(0.0);
      weights[i] = only_where(!spent, weights[i]);
      relaxed[i] = weights[i] > Pack(least_relaxed_weight);
      is_gas[i] = is_gas[i] && relaxed[i];
      has_gas = has_gas || is_gas[i];
      mass += only_where(relaxed[i], cells.mass[i]);
      lost_energy += before.energy[i];
    }
    mixed = cells.has_positive_masses && is_mixed(fields, weights);

    // Heat is shared by mass. But a gas gives at most half of its energy to a loss, which a dense phase's
    // release can make many times that.
    Pack sum(0.0);
    for (int i = 0; i < fields.phases; ++i) {
      const Pack by_mass = only_where(relaxed[i], cells.mass[i] / mass);
      const Pack affordable = max(0.5 * own_energy[i] / lost_energy, 1e-12 * by_mass);
      heat_share[i] = select(is_gas[i] && lost_energy > Pack(0.0), min(affordable, by_mass), by_mass);
      sum += heat_share[i];
    }
    for (int i = 0; i < fields.phases; ++i) heat_share[i] /= sum;
  }

  PerMaterial<Mask> relaxed = no_lanes_each();
  PerMaterial<Pack> heat_share{};
  PerMaterial<Mask> is_gas = no_lanes_each();
  Mask has_gas = no_lanes();
  Mask has_condensed = no_lanes();
  Mask mixed;  // two or more take part
};

// The cell's pressure; but a gas beside a condensed phase has its own, since what has just flowed in may be
// far below the cell's. Taken from there in one jump, it would become a hot bubble.
PerMaterial<Pack> starting_pressures(int phases, const Cells& cells, const Thermo& thermo,
                                     const Unstrained& before, const Participants& participants) {
  PerMaterial<Pack> starts{};
  for (int i = 0; i < phases; ++i) {
    const Pack weight = cells.mixture.phases[i].weight;
    const LinearisedEos<Pack>& linear = thermo.linearised[i];
    const Pack stiffness = stiffness_at_zero(thermo, i);
    const Pack thermal = before.energy[i] - weight * linear.energy + (weight - before.weight[i]) * stiffness;
    starts[i] = select(participants.is_gas[i] && participants.has_condensed,
                       max(thermal / (before.weight[i] * linear.xi), Pack(0.0)), before.pressure);
  }
  return starts;
}

// Each phase's equation of state is replaced by the stiffened gas that touches it at the cell's present
// fractions. Its change of volume is then a ratio of two linear functions of the final pressure.
class LocalGases {
 public:
  LocalGases(int phases, const Cells& cells, const Thermo& thermo, const Unstrained& before,
             const Participants& participants, const PerMaterial<Pack>& starts)
      : phases_(phases), before_(before), has_gas_(participants.has_gas) {
    // At p = 0: the energy and the volume that each phase has gained. What they add up to is shared out.
    const PerMaterial<Mask>& relaxed = participants.relaxed;
    Pack heat(0.0);
    Pack dilation(0.0);
    for (int i = 0; i < phases; ++i) {
      const Pack weight = cells.mixture.phases[i].weight;
      const LinearisedEos<Pack>& linear = thermo.linearised[i];
      Gas& gas = gases_[i];
      gas.xi = linear.xi;
      gas.stiffness = stiffness_at_zero(thermo, i);
      gas.energy = only_where(relaxed[i], fma(weight, linear.energy, -before.energy[i]));
      gas.capacity = only_where(relaxed[i], weight * gas.xi);
      gas.volume = only_where(relaxed[i], weight - before.weight[i]);
      heat += fma(gas.capacity, thermo.pressure, gas.energy);
      dilation += gas.volume;
    }
    for (int i = 0; i < phases; ++i) {
      Gas& gas = gases_[i];
      const Pack share = participants.heat_share[i];
      gas.energy -= share * heat;
      gas.volume -= share * dilation;
      gas.relaxed = relaxed[i];
      gas.start = starts[i];
      gas.keeps_entropy = participants.is_gas[i] && participants.has_condensed;
      // Where the denominator of volume_change() vanishes, on either branch of the working pressure.
      const Pack start = select(has_gas_, max(gas.start, Pack(0.0)), gas.start);
      Pack pole = -fma(Pack(0.5), start, gas.stiffness) / (0.5 + gas.xi);
      pole = select(has_gas_, max(pole, -gas.stiffness / (2.0 + gas.xi)), pole);
      pole_ = select(relaxed[i], max(pole_, pole), pole_);
    }
  }

  // Finds the pressure at which the changes of volume cancel, and sets them. Returns the lanes that have one.
  Mask solve(Mask open, Pack& pressure, PerMaterial<Pack>& changes) const {
    constexpr int most_iterations = 60;
    constexpr double tolerance = 1e-4;  // of the last step, which is still taken
    const Pack zero(0.0);
    Pack height = select(pressure > pole_, pressure - pole_,
                         abs(pole_) + abs(pressure) + abs(before_.pressure));  // above the pole
    Pack too_low = zero;
    Pack too_high(HUGE_VAL);
    Mask found = no_lanes();
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      PerMaterial<std::array<Pack, 2>> each;
      Pack excess = zero;
      Pack slope = zero;
      for (int i = 0; i < phases_; ++i) {
        each[i] = volume_change(gases_[i], pole_ + height);
        excess += each[i][0];
        slope += each[i][1];
      }
      const Pack step = -excess / slope;
      const Mask done = open && slope < zero && abs(step) <= tolerance * height;
      for (int i = 0; i < phases_; ++i)
        changes[i] = select(done, fma(each[i][1], step, each[i][0]), changes[i]);
      pressure = select(done, pole_ + height + step, pressure);
      found = found || done;
      open = open && !done;
      if (!any(open)) break;

      // Newton's method on 1 / height, which is exact for a gas beside a rigid phase, within a bracket.
      too_low = select(excess > zero, height, too_low);
      too_high = select(excess > zero, too_high, height);
      const Pack next = height * height / (height - step);
      const Pack middle =
          select(too_high < Pack(HUGE_VAL), select(too_low > zero, sqrt(too_low * too_high), 0.1 * too_high),
                 10.0 * too_low);
      height = select(next > too_low && next < too_high, next, middle);
    }
    return found;
  }

 private:
  struct Gas {
    Pack xi;
    Pack stiffness;  // H at p = 0
    Pack energy;
    Pack capacity;  // d energy / dp
    Pack volume;
    Pack start;  // its pressure
    Mask relaxed;
    Mask keeps_entropy;
  };

  // The phase's change of weight at this final pressure, and its derivative by the pressure.
  [[nodiscard]] ABUT_INLINE std::array<Pack, 2> volume_change(const Gas& gas, Pack pressure) const {
    auto [working, by_pressure] = working_pressure(gas.start, pressure, has_gas_);
    // The geometric mean stays near an isentrope however far the gas is compressed.
    if (const Mask compressed = gas.keeps_entropy && pressure > gas.start; any(compressed)) {
      working = select(compressed, sqrt(gas.start * pressure), working);
      by_pressure = select(compressed, 0.5 * working / pressure, by_pressure);
    }
    const Pack inverse = 1.0 / (fma(gas.xi, pressure, gas.stiffness) + working);
    const Pack change = -fma(working, gas.volume, fma(gas.capacity, pressure, gas.energy)) * inverse;
    const Pack slope =
        -(fma(by_pressure, gas.volume, gas.capacity) + change * (gas.xi + by_pressure)) * inverse;
    return {only_where(gas.relaxed, change), only_where(gas.relaxed, slope)};
  }

  int phases_;
  const Unstrained& before_;
  Mask has_gas_;
  PerMaterial<Gas> gases_;
  Pack pole_ = -HUGE_VAL;  // the final pressure lies above this
};

void change_weights(const Fields& fields, const PerMaterial<Pack>& changes, Mask chosen, Cells& cells) {
  PerMaterial<Pack> fractions = cells.fraction;
  for (int i = 0; i < fields.phases; ++i)
    fractions[i] += changes[i] * (fields.trace.full() - fields.trace.fraction());
  fields.phases == 2 ? fields.trace.settle<2>(fractions) : fields.trace.settle<max_materials>(fractions);
  if (fields.phases == 2) fractions[1] = 1.0 - fractions[0];
  for (int i = 0; i < fields.phases; ++i) cells.fraction[i] = select(chosen, fractions[i], cells.fraction[i]);
}

// Relaxes the lanes that the local gases gave up on, from their stored fractions. Returns those in which no
// pressure fits.
[[gnu::noinline]] Mask relax_by_brackets(const Model& model, double* at, std::ptrdiff_t pitch, Mask open,
                                         const Unstrained& before, const Participants& participants) {
  const Fields& fields = model.fields;
  Cells cells;
  Thermo thermo;
  read_cells(fields, at, pitch, cells);
  solve_uncounted(model.closure, cells.mixture, thermo, open);
  PerMaterial<Pack> changes{};
  Mask failed = no_lanes();
  for_each_lane(open, [&](int k) {
    const Mask this_lane = lane_numbers() == Pack(k);
    PhaseAmounts phases{};
    double room = 0;
    double spare_energy = lane(cells.mixture.energy, k);
    for (int i = 0; i < fields.phases; ++i) {
      const double weight = lane(cells.mixture.phases[i].weight, k);
      if (any(participants.relaxed[i] && this_lane)) {
        phases[i] = {lane(before.weight[i], k), lane(before.energy[i], k),
                     lane(cells.mass[i], k),    lane(cells.mixture.phases[i].reactant, k),
                     lane(before.pressure, k),  lane(participants.heat_share[i], k)};
        room += weight;
        spare_energy -= phases[i].energy;
      } else if (weight > 0) {
        const LinearisedEos<Pack>& linear = thermo.linearised[i];
        spare_energy -= weight * lane(linear.energy_at(before.pressure), k);
      }
    }
    if (!find_common_pressure(model, room, spare_energy, phases)) failed = failed || this_lane;
    for (int i = 0; i < fields.phases; ++i) {
      if (phases[i].weight > 0)
        set_lane(changes[i], k, phases[i].weight - lane(cells.mixture.phases[i].weight, k));
    }
  });
  change_weights(fields, changes, open, cells);
  cells.write_fractions(fields, at, pitch, open);
  return failed;
}

}  // namespace

Mask relax(const Model& model, double* at, std::ptrdiff_t pitch, Mask mixed, const Unstrained& given) {
  constexpr int most_iterations = 20;
  constexpr double tolerance = 1e-6;  // of the pressure, for the energy that the local gases leave out
  constexpr double small_strain = 0.03;
  const Fields& fields = model.fields;
  Cells cells;
  read_cells(fields, at, pitch, cells);
  Thermo thermo;
  solve_uncounted(model.closure, cells.mixture, thermo, mixed && cells.has_positive_masses);
  const Unstrained before = with_drained_gases_restored(model, cells, thermo, given);
  const Participants participants(model, cells, before);
  const PerMaterial<Mask>& relaxed = participants.relaxed;
  mixed = mixed && participants.mixed;

  const PerMaterial<Pack> starts = starting_pressures(fields.phases, cells, thermo, before, participants);
  Mask open = mixed;
  Mask failed = no_lanes();
  Pack pressure = before.pressure;
  for (int iteration = 0; iteration < most_iterations && any(open); ++iteration) {
    if (iteration > 0) solve_uncounted(model.closure, cells.mixture, thermo, open);
    PerMaterial<Pack> changes{};
    const Mask found =
        LocalGases(fields.phases, cells, thermo, before, participants, starts).solve(open, pressure, changes);
    failed = failed || (open && !found);

    // A local gas can be far from the true one, so no phase loses more than nine tenths of its volume at
    // once.
    Pack share(1.0);
    Mask settled = !no_lanes();
    for (int i = 0; i < fields.phases; ++i) {
      const Pack strain = only_where(relaxed[i], changes[i] / cells.mixture.phases[i].weight);
      share = select(strain < Pack(-0.9), min(share, -0.9 / strain), share);
      const Pack left_out = only_where(relaxed[i], abs(thermo.stiffness(i) * changes[i] * strain));
      settled = settled && abs(strain) < Pack(small_strain) &&
                left_out <= tolerance * abs(pressure) + 1e-15 * abs(cells.mixture.energy);
    }
    for (int i = 0; i < fields.phases; ++i) changes[i] *= share;
    change_weights(fields, changes, found, cells);
    open = found && !settled;
    if (any(open)) share_volume(fields, cells);
  }
  failed = failed || open;
  cells.write_fractions(fields, at, pitch, mixed && !failed);
  return any(failed) ? relax_by_brackets(model, at, pitch, failed, before, participants) : failed;
}

Mask relax_from(const Model& model, double* at, std::ptrdiff_t pitch, Mask chosen, Pack pressure) {
  const Fields& fields = model.fields;
  Cells cells;
  read_cells(fields, at, pitch, cells);
  Unstrained before{.weight = {}, .energy = {}, .pressure = pressure};
  for (int i = 0; i < fields.phases; ++i) before.weight[i] = cells.mixture.phases[i].weight;
  chosen = chosen && cells.has_positive_masses && is_mixed(fields, before.weight);
  if (!any(chosen)) return chosen;

  // A compression s at fixed fractions adds s H to each phase's energy at a given pressure.
  Thermo thermo;
  solve_uncounted(model.closure, cells.mixture, thermo, chosen);
  const Pack compression = clamp((thermo.pressure - pressure) / thermo.modulus, -0.5, 0.5);
  for (int i = 0; i < fields.phases; ++i) {
    const LinearisedEos<Pack>& linear = thermo.linearised[i];
    const Pack stiffness = linear.stiffness_at(pressure);
    const Pack energy = linear.energy_at(pressure) + compression * (stiffness - pressure);
    before.energy[i] = only_where(before.weight[i] > Pack(0.0), before.weight[i] * energy);
    before.weight[i] *= 1.0 + compression;
  }
  return relax(model, at, pitch, chosen, before);
}

bool relax_from(const Model& model, CellValues& cell, double pressure) {
  SpreadCell stored(model.fields, cell);
  const Mask failed = relax_from(model, stored.values.data(), lanes, lane_numbers() == Pack(0.0), pressure);
  for (int i = 0; i < model.fields.stored_fractions(); ++i)
    cell[Fields::fraction[i]] = stored.values[Fields::fraction[i] * std::size_t{lanes}];
  return !any(failed);
}

}  // namespace abut
