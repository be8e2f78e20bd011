// The thermodynamics of one phase, that is, of one material's share of a cell. docs/model.md
// derives it, under "The closure"; the comments here give its symbols, and the paper's equations.
#pragma once

#include <array>
#include <type_traits>

#include "abut/physics/material.hpp"
#include "abut/physics/settings.hpp"

namespace abut {

template <class T>
struct PhaseInput {
  T weight;  // the share of the cell's volume that counts in the mixture rule; 0 for a trace
  T density;
  T volume;    // 1 / density
  T reactant;  // lambda
  T ratio;     // v_products / v_reactant: a starting value, which a solve replaces; 1 if there is none
};

// A phase's answer to the shared pressure p at fixed density and lambda. Exact for one constituent, and
// the tangent at the present iterate for two.
template <class T>
struct LinearisedEos {
  T energy;  // rho e = energy + xi p: a, of equations 16 and 17
  T xi;
  T stiffness;  // H = xi rho c^2 = stiffness + stiffness_slope p
  T stiffness_slope;
  T temperature;  // T = temperature + temperature_slope p
  T temperature_slope;
  T de_dlambda;  // at fixed density and pressure

  // For a phase that is absent.
  ABUT_INLINE static LinearisedEos none() { return {T(0.0), T(0.0), T(0.0), T(0.0), T(0.0), T(0.0), T(0.0)}; }

  [[nodiscard]] ABUT_INLINE T energy_at(T pressure) const { return fma(xi, pressure, energy); }
  [[nodiscard]] ABUT_INLINE T stiffness_at(T pressure) const {
    return fma(stiffness_slope, pressure, stiffness);
  }
  [[nodiscard]] ABUT_INLINE T temperature_at(T pressure) const {
    return fma(temperature_slope, pressure, temperature);
  }
  // d(rho e) / d rho at fixed p and lambda, which is v (rho e + p - H).
  [[nodiscard]] ABUT_INLINE T energy_by_density(T volume, T pressure) const {
    return volume * (energy_at(pressure) + pressure - stiffness_at(pressure));
  }
};

template <class T>
ABUT_INLINE LinearisedEos<T> blend(MaskOf<T> take, const LinearisedEos<T>& a, const LinearisedEos<T>& b) {
  return {select(take, a.energy, b.energy),           select(take, a.xi, b.xi),
          select(take, a.stiffness, b.stiffness),     select(take, a.stiffness_slope, b.stiffness_slope),
          select(take, a.temperature, b.temperature), select(take, a.temperature_slope, b.temperature_slope),
          select(take, a.de_dlambda, b.de_dlambda)};
}

// An equation of state at one volume. For the inlined models, what follows from G is a plain constant.
template <class T, Models Which>
struct EosPoint {
  static constexpr bool inlined = Which == Models::inlined;

  EosPoint() = default;
  ABUT_INLINE EosPoint(const EosOf<Which>& eos, T at_volume, T at_density)
      : volume(at_volume), density(at_density) {
    if constexpr (inlined) {
      cold = eos.inlined_cold(volume, density);
    } else {
      cold = eos.cold(volume, density);
    }
  }

  ABUT_INLINE EosPoint(T at_volume, T at_density, const ColdCurve<T>& curve)
      : volume(at_volume), density(at_density), cold(curve) {}

  [[nodiscard]] ABUT_INLINE auto xi(const EosOf<Which>& eos) const {
    if constexpr (inlined) {
      return eos.inverse_gruneisen();
    } else {
      return cold.xi;
    }
  }
  [[nodiscard]] ABUT_INLINE auto xi_slope(const EosOf<Which>& eos) const {
    if constexpr (inlined) {
      return eos.inverse_gruneisen();
    } else {
      return cold.xi_slope;
    }
  }
  // dT/dp
  [[nodiscard]] ABUT_INLINE T temperature_slope(const EosOf<Which>& eos) const {
    if constexpr (inlined) {
      return eos.thermal_factor() * volume;
    } else {
      return cold.xi / eos.constants().cv * volume;
    }
  }

  T volume;
  T density;
  std::conditional_t<inlined, ColdCurve<T>, EosCurve<T>> cold;
};

// A phase with one equation of state, which is that of the reactant fraction `pure_at` (equations 4 and 6).
template <Models Which = Models::all, class T>
ABUT_INLINE LinearisedEos<T> linearise(const EosOf<Which>& eos, double pure_at, double heat_release,
                                       const PhaseInput<T>& in, const EosPoint<T, Which>& at) {
  const ColdCurve<T>& cold = at.cold;
  const auto xi = at.xi(eos);
  const auto slope = 1.0 + at.xi_slope(eos);
  const T energy = fma(in.reactant - pure_at, T(heat_release), cold.energy);
  const T per_pressure = at.temperature_slope(eos);
  return {fma(in.density, energy, -xi * cold.pressure),
          T(xi),
          fma(T(xi), cold.modulus, -slope * cold.pressure),
          T(slope),
          -per_pressure * cold.pressure,
          per_pressure,
          T(heat_release)};
}

template <Models Which = Models::all, class T>
ABUT_INLINE LinearisedEos<T> linearise(const EosOf<Which>& eos, double pure_at, double heat_release,
                                       const PhaseInput<T>& in) {
  return linearise<Which>(eos, pure_at, heat_release, in, EosPoint<T, Which>(eos, in.volume, in.density));
}

// A phase split into reactant and products at a trial ratio of their specific volumes (equation 14).
//
// The unknown moves v_reactant by -(1 - lambda) d and v_products by lambda d, which keeps the phase's volume
// and is well conditioned at both ends of lambda.
//
// Where the phase is denser than it could be at 0 K under the shared pressure, no positive temperature
// exists. There the residual compares thermal pressures, p - p_cold, in place of temperatures. Its root is
// then the split that the phase has at 0 K: it is continuous with the physical root and does not depend on
// p.
template <class T, Models Which = Models::all>
class ConstituentEquilibrium {
 public:
  // The residual and its derivatives at some pressure.
  struct Balance {
    T residual;         // F = T_reactant - T_products, equation 31
    T by_pressure;      // B_r - B_p
    T by_split;         // D, positive in a stable state
    T energy_by_split;  // G
    T temperature;      // the reactant's; not positive where there is no physical root
    T scale;            // the size of the temperature, which stays positive as that passes through zero
    MaskOf<T> stable;   // each constituent's temperature rises with its volume
    LinearisedEos<T> linear;
    T step, step_by_pressure;

    // Newton's step in ln(ratio), once the shared pressure has changed by this.
    [[nodiscard]] ABUT_INLINE T step_after(T pressure_change) const {
      return fma(step_by_pressure, pressure_change, step);
    }
  };

  using Part = EosPoint<T, Which>;
  using Split = std::array<Part, 2>;  // the reactant and the products

  // Sets their volumes and densities.
  ABUT_INLINE static void split(const PhaseInput<T>& in, Split& parts) {
    const T spread = fma(1.0 - in.reactant, in.ratio, in.reactant);
    const T inverse = 1.0 / (spread * in.ratio);
    parts[0].volume = in.volume * (in.ratio * inverse);
    parts[0].density = in.density * spread;
    parts[1].volume = parts[0].volume * in.ratio;
    parts[1].density = parts[0].density * (spread * inverse);
  }

  ConstituentEquilibrium() = default;
  ABUT_INLINE ConstituentEquilibrium(const Material& material, const PhaseInput<T>& in)
      : material_(&material), in_(in) {
    split(in, parts_);
    parts_[0] = Part(material.reactant(), parts_[0].volume, parts_[0].density);
    parts_[1] = Part(material.products(), parts_[1].volume, parts_[1].density);
    freeze();
  }
  // From parts whose cold curves are set too.
  ABUT_INLINE ConstituentEquilibrium(const Material& material, const PhaseInput<T>& in, const Split& parts)
      : material_(&material), in_(in), parts_(parts) {
    freeze();
  }

  // With the ratio held, rho e = frozen_energy + frozen_xi p (equation 16).
  T frozen_energy;
  T frozen_xi;

  [[nodiscard]] T reactant_density() const { return parts_[0].density; }
  [[nodiscard]] T product_density() const { return parts_[1].density; }
  // d ln(ratio) / dd
  [[nodiscard]] T log_ratio_by_split() const { return in_.volume * parts_[0].density * parts_[1].density; }

  // Neither constituent is past its least volume or its spinodal.
  [[nodiscard]] MaskOf<T> in_range(T pressure) const {
    const auto holds = [&](const Eos& eos, const Part& part) {
      return part.volume > T(eos.constants().least_volume) && pressure > eos.spinodal(part.density);
    };
    return holds(material_->reactant(), parts_[0]) && holds(material_->products(), parts_[1]);
  }

  ABUT_INLINE Balance balance(T pressure) const {
    const T cold_scale = in_.volume * material_->reactant().thermal_factor();
    const Response a = respond(material_->reactant(), parts_[0], pressure, cold_scale);
    const Response b = respond(material_->products(), parts_[1], pressure, cold_scale);
    const T lambda = in_.reactant;
    const T burnt = 1.0 - lambda;

    Balance out;
    out.residual = a.signed_temperature - b.signed_temperature;
    out.by_pressure = a.by_pressure - b.by_pressure;
    out.by_split = fma(burnt, a.by_volume, lambda * b.by_volume);
    out.energy_by_split = in_.density * lambda * burnt * (b.stiffness - a.stiffness);
    out.temperature = a.signed_temperature;
    out.scale = fma(1e-3 * parts_[0].volume, out.by_split, abs(a.signed_temperature));
    out.stable = a.by_volume > T(0.0) && b.by_volume >= T(0.0);
    const T inverse = 1.0 / out.by_split;
    const T move = out.residual * inverse;
    // Far from the root the tangent can lose its sign; the floor only steers the iteration.
    const T xi = max(fma(out.energy_by_split, out.by_pressure * inverse, frozen_xi), 0.05 * frozen_xi);
    out.step = move * log_ratio_by_split();
    out.step_by_pressure = out.by_pressure * inverse * log_ratio_by_split();

    // Equations 20 to 22, with the two temperatures kept equal.
    const T stiffness = fma(lambda * a.stiffness, b.by_volume, burnt * b.stiffness * a.by_volume) * inverse;
    const T temperature_slope = fma(-burnt * a.by_volume, out.by_pressure * inverse, a.by_pressure);
    out.linear = {fma(out.energy_by_split, move, fma(frozen_xi - xi, pressure, frozen_energy)),
                  xi,
                  stiffness,
                  T(0.0),
                  fma(-burnt * a.by_volume, move, fma(-temperature_slope, pressure, a.signed_temperature)),
                  temperature_slope,
                  fma(stiffness - pressure, parts_[1].volume - parts_[0].volume, a.energy - b.energy)};
    return out;
  }

  // Linearised with the ratio held, for a phase whose root lies outside the search domain.
  [[nodiscard]] LinearisedEos<T> linearise_frozen(T pressure) const {
    const Response a = respond(material_->reactant(), parts_[0], pressure, T(0.0));
    const Response b = respond(material_->products(), parts_[1], pressure, T(0.0));
    const T reactant_share = in_.reactant * parts_[0].volume * in_.density;
    const T stiffness = fma(reactant_share, a.stiffness - b.stiffness, b.stiffness);
    return {frozen_energy,
            frozen_xi,
            stiffness,
            T(0.0),
            fma(in_.reactant, a.signed_temperature - b.signed_temperature, b.signed_temperature),
            T(0.0),
            T(material_->heat_release())};
  }

 private:
  ABUT_INLINE void freeze() {
    const T burnt = 1.0 - in_.reactant;
    const T share0 = in_.reactant * parts_[0].volume * parts_[0].xi(material_->reactant());
    const T share1 = burnt * parts_[1].volume * parts_[1].xi(material_->products());
    frozen_xi = in_.density * (share0 + share1);
    frozen_energy = in_.density * (fma(in_.reactant, parts_[0].cold.energy, burnt * parts_[1].cold.energy) -
                                   fma(share0, parts_[0].cold.pressure, share1 * parts_[1].cold.pressure));
  }

  struct Response {
    T signed_temperature;  // the temperature if that is positive, else the scaled thermal pressure
    T by_pressure;         // B
    T by_volume;           // A
    T stiffness;           // H = de/dv + p at fixed p
    T energy;
  };

  ABUT_INLINE static Response respond(const Eos& eos, const Part& part, T pressure, T cold_scale) {
    const T thermal = pressure - part.cold.pressure;
    const auto warm = thermal > T(0.0);
    const auto xi = part.xi(eos);
    const T by_pressure = select(warm, part.temperature_slope(eos), cold_scale);
    T by_volume = (part.cold.modulus + max(thermal, T(0.0))) * by_pressure * part.density;
    if (Which == Models::all && eos.gruneisen_varies()) {
      const T heat_by_volume = fma(T(xi), part.cold.modulus, part.xi_slope(eos) * thermal);
      by_volume = select(warm, heat_by_volume / eos.constants().cv, by_volume);
    }
    return {thermal * by_pressure, by_pressure, by_volume,
            fma(T(xi), part.cold.modulus, (1.0 + part.xi_slope(eos)) * thermal),
            fma(xi * thermal, part.volume, part.cold.energy)};
  }

  const Material* material_;
  PhaseInput<T> in_;
  Split parts_;
};

// The ratio to start from when there is no earlier solution. At low pressure a condensed reactant has further
// roots beyond its spinodal; starting it no thinner than rho0 leads to the condensed one.
template <class T>
ABUT_INLINE T cold_start(const Material& material, const PhaseInput<T>& in) {
  return max(T(1.0), (material.rho0() * in.volume - in.reactant) / (1.0 - in.reactant));
}

// Gives the chosen lanes that have no earlier solution their start.
ABUT_INLINE void start_ratio(const Material& material, const ClosureSettings& settings, Mask chosen,
                             PhaseInput<Pack>& phase) {
  if (const Mask unsolved = chosen && phase.ratio == Pack(1.0); any(unsolved))
    phase.ratio =
        select(unsolved, min(cold_start(material, phase), Pack(settings.max_volume_ratio)), phase.ratio);
}

// The limits keep a poor start from overshooting into the steep side of an equation of state.
ABUT_INLINE Pack ratio_after(Pack ratio, Pack step, const ClosureSettings& settings) {
  const double edge = settings.max_volume_ratio;
  return clamp(fma(ratio, clamp(step, -0.5, 1.5), ratio), 1 / edge, edge);
}

// True where Newton's step, which is still to be taken, and the residual are both within the tolerances.
template <class T, class Balance>
ABUT_INLINE MaskOf<T> converged(const Balance& balance, T step, const ClosureSettings& settings) {
  T allowed = settings.tolerance * balance.scale;
  if (settings.temperature_tolerance > 0) allowed = min(allowed, T(settings.temperature_tolerance));
  return abs(step) <= T(settings.tolerance) && abs(balance.residual) <= allowed;
}

}  // namespace abut
