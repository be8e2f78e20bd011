// From the densities, reactant fractions and internal energy of a vector of cells to their pressure,
// temperatures and sound speed. No lane's result depends on another's.
#pragma once

#include <array>
#include <limits>
#include <vector>

#include "abut/closure/mixture_rules.hpp"
#include "abut/physics/counters.hpp"
#include "abut/physics/per_material.hpp"

namespace abut {

struct Mixture {
  PerMaterial<PhaseInput<Pack>> phases;  // the closure fills in `volume`, and may cap `density`
  Pack energy;                           // rho e
};

struct Thermo {
  Pack pressure;
  Pack modulus;         // rho c^2
  Pack xi;              // d(rho e)/dp
  Pack least_pressure;  // for a face: what the constituents can bear, or 0 if one is a gas
  Mask valid;
  Mask overstretched;                           // a mixed cell that holds gas, with no positive pressure
  Mask partly_burnt;                            // some phase needed a solve
  PerMaterial<LinearisedEos<Pack>> linearised;  // arbitrary but finite for a phase of no weight

  [[nodiscard]] ABUT_INLINE Pack temperature(int phase) const {
    return linearised[phase].temperature_at(pressure);
  }
  // rho e of the phase alone.
  [[nodiscard]] ABUT_INLINE Pack energy(int phase) const { return linearised[phase].energy_at(pressure); }
  // H = xi rho c^2
  [[nodiscard]] ABUT_INLINE Pack stiffness(int phase) const {
    return linearised[phase].stiffness_at(pressure);
  }
};

// What the closure needs to know of the states that a case gives a material.
struct GivenStates {
  double densest = 0;
  // The least (p - p_cold) / Eos::isentrope(), which is constant on an isentrope and grows with the entropy.
  double coldest = HUGE_VAL;
};

class Closure {
 public:
  // With a greater weight than this, a phase that is too dense for its equation of state makes a bad state.
  static constexpr double filling_weight = 0.99;

  Closure(std::vector<Material> materials, const ClosureSettings& settings,
          PerMaterial<GivenStates> given = {});

  [[nodiscard]] int phases() const { return phases_; }
  [[nodiscard]] const Material& material(int phase) const { return materials_[phase]; }
  [[nodiscard]] const ClosureSettings& settings() const { return settings_; }

  // Every material that has products of its own is inlined.
  [[nodiscard]] bool burns_inlined() const { return burns_inlined_; }

  // The same closure, with a tolerance no looser than this.
  [[nodiscard]] Closure tightened(double tolerance) const {
    Closure copy = *this;
    copy.settings_.tolerance = std::min(settings_.tolerance, tolerance);
    return copy;
  }

  // Lanes outside `live` may hold anything and come back invalid. Those in `counted` add to the counters.
  template <int Phases>
  ABUT_INLINE void solve(Mixture& cell, Thermo& out, Mask live, Mask counted, Counters& counters) const {
    const int n = phase_count<Phases>(phases());
    PerMaterial<Mask> partly_burnt = no_lanes_each();
    Mask occupied = no_lanes();
    Mask shared = no_lanes();  // by two phases or more
    out.partly_burnt = no_lanes();
    out.least_pressure = Pack(0.0);
#pragma GCC unroll 2
    for (int i = 0; i < n; ++i) {
      const Mask present = live && cell.phases[i].weight > Pack(0.0);
      if (any(present)) {
        partly_burnt[i] = linearise_phase<Phases>(i, cell.phases[i], present, counted, out, counters);
      } else {
        cell.phases[i].volume = Pack(0.0);
        out.linearised[i] = LinearisedEos<Pack>::none();
      }
      shared = shared || (occupied && present);
      occupied = occupied || present;
      out.partly_burnt = out.partly_burnt || partly_burnt[i];
    }

    out.valid = live;
    if (any(out.partly_burnt))
      out.valid = live && !equilibrate(cell, out.linearised, partly_burnt, counted, counters);

    const Mask explicit_cells = counted && live && !out.partly_burnt;
    const int several = Phases > 1 ? count(explicit_cells && shared) : 0;
    counters[Count::one_constituent] += count(explicit_cells) - several;
    if (Phases > 1) counters[Count::two_constituents] += several;
    mix<Phases>(cell, out, counted, counters);

    out.overstretched = no_lanes();
    if constexpr (Phases > 1) {
      const Mask doubtful = shared || (live && !out.valid);
      if (any(doubtful)) find_overstretched<Phases>(cell, doubtful, out);
    }
  }

  // The lanes in which a constituent of the phase is a gas: its equation of state bears no tension.
  [[nodiscard]] ABUT_INLINE Mask holds_gas(int i, Pack weight, Pack reactant) const {
    if (!may_be_gas(i)) return no_lanes();
    return (gaseous_[i][0] ? weight : weight * (1.0 - reactant)) > Pack(least_present_weight);
  }

  // The pressure on the lowest isentrope that the case gives a gas, or 0. No flow can take it below that.
  [[nodiscard]] Pack least_isentrope(int i, Pack density) const;
  [[nodiscard]] bool has_least_isentrope(int i) const {
    return coldest_[i] > 0;
  }

  // For density_cap(). A lone material is never dilute.
  [[nodiscard]] double dilute_density(int i) const {
    return phases_ > 1 ? dilute_density_[i] : 1e300;
  }

  [[nodiscard]] bool may_be_gas(int i) const {
    return gaseous_[i][0] || gaseous_[i][1];
  }
  // Some constituent is a gas, and some bears tension.
  [[nodiscard]] bool mixes_gas_and_condensed() const {
    return mixes_gas_and_condensed_;
  }

  // For a material that is not inlined, whose range may end: caps the density, linearises each lane that has
  // one equation of state, and takes the phase into the cell's least pressure. Returns the lanes that have
  // two.
  Mask linearise_in_range(int i, PhaseInput<Pack>& phase, Mask present, LinearisedEos<Pack>& linear,
                          Pack& least_pressure) const;

 private:
  // Linearises each lane that has one equation of state, and returns the lanes that have two.
  template <int Phases>
  ABUT_INLINE Mask linearise_phase(int i, PhaseInput<Pack>& phase, Mask present, Mask counted, Thermo& out,
                                   Counters& counters) const {
    const Material& material = materials_[i];
    if (!material.is_inlined()) [[unlikely]] {
      // Copies, so that the common path's values can stay in registers.
      PhaseInput<Pack> copy = phase;
      LinearisedEos<Pack> linear;
      Pack least_pressure = out.least_pressure;
      const Mask partly_burnt = linearise_in_range(i, copy, present, linear, least_pressure);
      counters[Count::dilute_density_cap] += count(copy.density < phase.density && present && counted);
      phase.density = copy.density;
      phase.volume = copy.volume;
      out.linearised[i] = linear;
      out.least_pressure = least_pressure;
      return partly_burnt;
    }
    if (Phases > 1) {
      const Pack cap = density_cap(dilute_density_[i], phase.weight);
      const Mask capped = phase.density > cap && present;
      if (any(capped)) counters[Count::dilute_density_cap] += count(capped && counted);
      phase.density = min(phase.density, cap);
    }
    return linearise_capped<Models::inlined>(material, phase, present, out.linearised[i], out.least_pressure);
  }

  template <Models Which>
  ABUT_INLINE Mask linearise_capped(const Material& material, PhaseInput<Pack>& phase, Mask present,
                                    LinearisedEos<Pack>& linear, Pack& least_pressure) const {
    phase.volume = 1.0 / phase.density;
    return linearise_pure_lanes<Which>(material.reactant(), material.own_products(), material.heat_release(),
                                       settings_, phase, present, linear, least_pressure);
  }

  template <int Phases>
  ABUT_INLINE void find_overstretched(const Mixture& cell, Mask doubtful, Thermo& out) const {
    Mask gas = no_lanes();
    for (int i = 0; i < phase_count<Phases>(phases()); ++i)
      gas = gas || holds_gas(i, cell.phases[i].weight, cell.phases[i].reactant);
    out.least_pressure = select(doubtful && gas, Pack(0.0), out.least_pressure);
    out.overstretched = doubtful && gas && out.pressure <= Pack(0.0);
  }

  template <int Phases>
  ABUT_INLINE void mix(const Mixture& cell, Thermo& out, Mask counted, Counters& counters) const {
    WeightedSums sums(Phases == 1 ? Pack(1.0) : cell.phases[0].weight, out.linearised[0]);
    for (int i = 1; i < phase_count<Phases>(phases()); ++i)
      sums.add(cell.phases[i].weight, out.linearised[i]);
    MixtureState state = mixture_rules(cell.energy, sums);
    out.xi = sums.xi;
    out.pressure = state.pressure;
    out.valid = out.valid && is_valid(state, out.least_pressure);
    const Pack floor = least_modulus(state.pressure);
    out.modulus = max(state.modulus, floor);
    if (any(state.modulus < floor))
      counters[Count::sound_speed_floor] += count(state.modulus < floor && out.valid && counted);
  }

  // Replaces the linearised EOS and ratios of the `partly_burnt` lanes by their solutions. Returns the
  // unresolved lanes.
  Mask equilibrate(Mixture& cell, PerMaterial<LinearisedEos<Pack>>& linearised,
                   const PerMaterial<Mask>& partly_burnt, Mask counted, Counters& counters) const;

  std::vector<Material> materials_;
  int phases_;
  ClosureSettings settings_;
  bool burns_inlined_ = true;
  bool mixes_gas_and_condensed_ = false;
  PerMaterial<double> dilute_density_{};        // the most that a phase of no weight is taken to have
  PerMaterial<std::array<bool, 2>> gaseous_{};  // [material][reactant or products]
  PerMaterial<double> coldest_{};
};

// For code that is not worth a copy of the closure of its own.
void solve_closure(const Closure& closure, Mixture& cell, Thermo& out, Mask live, Mask counted,
                   Counters& counters);
void solve_uncounted(const Closure& closure, Mixture& cell, Thermo& out, Mask live);

}  // namespace abut
