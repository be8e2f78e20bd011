#include "abut/closure/closure.hpp"

#include <utility>

#include "abut/closure/fallback.hpp"

namespace abut {
namespace {

// The lanes that Newton's method gave up on, and what became of them.
struct Leftovers {
  std::array<PhaseInput<Pack>, 2> phases;  // with their first ratios, which the fallback solvers' replace
  Pack energy;
  Pack xi;
  std::array<Mask, 2> partly_burnt;
  std::array<Mask, 2> held{no_lanes(), no_lanes()};
  Mask unresolved = no_lanes();
};

[[gnu::noinline]] void use_fallbacks(const Closure& closure, Leftovers& cells, Mask counted,
                                     Counters& counters) {
  for_each_lane(cells.partly_burnt[0] || cells.partly_burnt[1], [&](int k) {
    const Mask this_lane = lane_numbers() == Pack(k);
    FallbackProblem problem{.energy = lane(cells.energy, k), .xi = lane(cells.xi, k)};
    for (int i = 0; i < 2; ++i) {
      if (!any(cells.partly_burnt[i] && this_lane)) continue;
      const PhaseInput<Pack>& phase = cells.phases[i];
      problem.materials[i] = &closure.material(i);
      problem.phases[i] = {lane(phase.weight, k), lane(phase.density, k), lane(phase.volume, k),
                           lane(phase.reactant, k), lane(phase.ratio, k)};
    }
    Counters uncounted;
    const FallbackSolution solution =
        solve_by_fallbacks(problem, closure.settings(), any(counted && this_lane) ? counters : uncounted);
    if (!solution.resolved) cells.unresolved = cells.unresolved || this_lane;
    for (int i = 0; i < 2; ++i) {
      set_lane(cells.phases[i].ratio, k, solution.ratio[i]);
      if (solution.held[i]) cells.held[i] = cells.held[i] || this_lane;
    }
  });
}

[[gnu::noinline]] void hold_ratio(const Material& material, const PhaseInput<Pack>& phase, Pack pressure,
                                  Mask held, LinearisedEos<Pack>& linear) {
  linear = blend(held, ConstituentEquilibrium<Pack>(material, phase).linearise_frozen(pressure), linear);
}

// Newton's method on the ratios of a vector of cells. With one partly burnt phase it is the paper's
// one-dimensional iteration (equation 32), and with two its coupled one (37): the phases meet only in the
// pressure, so the Jacobian is solved by hand. A lane that has converged keeps its ratio, and so repeats its
// result until the others have.
template <bool First, bool Second>
class VectorNewton {
 public:
  ABUT_INLINE VectorNewton(const Closure& closure, Mixture& cell,
                           std::array<LinearisedEos<Pack>, 2>& linearised, std::array<Mask, 2> partly_burnt)
      : closure_(closure),
        cell_(cell),
        linearised_(linearised),
        partly_burnt_(partly_burnt),
        energy_(cell.energy) {
#pragma GCC unroll 2
    for (int i = 0; i < 2; ++i) {
      if (i == closure.phases()) break;
      const Pack weight = cell.phases[i].weight;

      energy_ -= select(partly_burnt[i], Pack(0.0), weight * linearised[i].energy);
      xi_ += select(partly_burnt[i], Pack(0.0), weight * linearised[i].xi);
    }
  }

  ABUT_INLINE Mask solve(Mask counted, Counters& counters) {
    const ClosureSettings& settings = closure_.settings();
    each_phase([&](int i) __attribute__((always_inline)) {
      PhaseInput<Pack>& phase = cell_.phases[i];
      const Mask unsolved = partly_burnt_[i] && phase.ratio == Pack(1.0);
      if (!any(unsolved)) return;
      phase.ratio =
          select(unsolved, min(cold_start(closure_.material(i), phase), Pack(settings.max_volume_ratio)),
                 phase.ratio);
    });
    const std::array<Pack, 2> start{cell_.phases[0].ratio, cell_.phases[1].ratio};
    const Mask all_lanes = partly_burnt_[0] || partly_burnt_[1];
    Mask open = all_lanes;
    for (int iteration = 0; iteration < settings.vector_iterations; ++iteration) {
      counters[Count::closure_evaluations] += count(open && counted);
      open = open && !evaluate();
      if (!any(open)) break;
      take_step(open);
    }
    const Mask coupled = partly_burnt_[0] && partly_burnt_[1];
    counters[Count::vector_newton_2d] += count(coupled && !open && counted);
    counters[Count::vector_newton_1d] += count(all_lanes && !coupled && !open && counted);

    std::array<Mask, 2> held{no_lanes(), no_lanes()};
    Mask unresolved = no_lanes();
    if (any(open)) {
      Leftovers rest{cell_.phases, energy_, xi_, {partly_burnt_[0] && open, partly_burnt_[1] && open}};
      for (int i = 0; i < 2; ++i) rest.phases[i].ratio = start[i];
      use_fallbacks(closure_, rest, counted, counters);
      for (int i = 0; i < 2; ++i)
        cell_.phases[i].ratio = select(rest.partly_burnt[i], rest.phases[i].ratio, cell_.phases[i].ratio);
      held = rest.held;
      unresolved = rest.unresolved;
      evaluate();
    }
    Mask rootless = held[0] || held[1];
    each_phase([&](int i) __attribute__((always_inline)) {
      rootless = rootless || (partly_burnt_[i] && temperatures_[i] <= Pack(0.0));

      if (any(held[i])) hold_ratio(closure_.material(i), cell_.phases[i], pressure_, held[i], linearised_[i]);
    });
    counters[Count::no_root] += count(rootless && !unresolved && counted);
    take_step(all_lanes && !held[0] && !held[1] && !unresolved);
    return unresolved;
  }

 private:
  template <class Action>
  ABUT_INLINE static void each_phase(Action&& action) {
    if constexpr (First) action(0);
    if constexpr (Second) action(1);
  }

  ABUT_INLINE Pack weighted(int i, Pack value) const {
    return select(partly_burnt_[i], cell_.phases[i].weight * value, Pack(0.0));
  }

  // Finds Newton's step at the present ratios. Returns the lanes in which it is small enough to be the last.
  ABUT_INLINE Mask evaluate() {
    std::array<ConstituentEquilibrium<Pack>, 2> constituents;
    Pack energy = energy_;
    Pack xi = xi_;
    each_phase([&](int i) __attribute__((always_inline)) {
      constituents[i] = ConstituentEquilibrium<Pack>(closure_.material(i), cell_.phases[i]);
      energy -= weighted(i, constituents[i].frozen_energy);
      xi += weighted(i, constituents[i].frozen_xi);
    });
    pressure_ = energy / xi;

    std::array<ConstituentEquilibrium<Pack>::Balance, 2> balances;
    energy = energy_;
    xi = xi_;
    each_phase([&](int i) __attribute__((always_inline)) {
      balances[i] = constituents[i].balance(pressure_);
      const LinearisedEos<Pack>& linear = balances[i].linear;
      linearised_[i] = blend(partly_burnt_[i], linear, linearised_[i]);
      temperatures_[i] = balances[i].temperature;
      energy -= weighted(i, linear.energy);
      xi += weighted(i, linear.xi);
    });
    const Pack change = energy / xi - pressure_;

    Mask done = !no_lanes();
    each_phase([&](int i) __attribute__((always_inline)) {
      steps_[i] = fma(balances[i].step_by_pressure, change, balances[i].step);
      const Mask settled = balances[i].stable && converged<Pack>(balances[i], steps_[i], closure_.settings());
      done = done && (settled || !partly_burnt_[i]);
    });
    return done;
  }

  // The limits keep a poor start from overshooting into the steep side of an equation of state.
  ABUT_INLINE void take_step(Mask lanes_to_move) {
    const double edge = closure_.settings().max_volume_ratio;
    each_phase([&](int i) __attribute__((always_inline)) {
      Pack& ratio = cell_.phases[i].ratio;
      const Pack moved = clamp(fma(ratio, clamp(steps_[i], -0.5, 1.5), ratio), 1 / edge, edge);
      ratio = select(lanes_to_move && partly_burnt_[i], moved, ratio);
    });
  }

  const Closure& closure_;
  Mixture& cell_;
  std::array<LinearisedEos<Pack>, 2>& linearised_;
  std::array<Mask, 2> partly_burnt_;

  Pack energy_;  // with xi_, what is left after the phases that need no solve
  Pack xi_ = 0.0;
  Pack pressure_ = 0.0;
  std::array<Pack, 2> steps_{};
  std::array<Pack, 2> temperatures_{};
};

}  // namespace

Closure::Closure(std::vector<Material> materials, const ClosureSettings& settings,
                 std::array<GivenStates, 2> given)
    : materials_(std::move(materials)), settings_(settings) {
  for (int i = 0; i < phases(); ++i) {
    // A model with no reference density has no steep cold curve, and needs no cap.
    const double rho0 = materials_[i].rho0();
    dilute_density_[i] = rho0 > 0 ? 2 * std::max(rho0, given[i].densest) : 1e300;
    gaseous_[i] = {materials_[i].reactant().constants().least_pressure == 0,
                   materials_[i].products().constants().least_pressure == 0};
    // Only a gas can take so much of the products' heat, and then leave with it.
    stays_above_zero_kelvin_[i] = rho0 > 0 && given[i].coldest > 0 && phases() == 2 &&
                                  materials_[1 - i].reactant().constants().least_pressure == 0;
    // For a gas with no cold curve. Products start from whatever entropy the reaction gives them, and the
    // scheme does not keep them above their isentrope in a strong expansion.
    if (rho0 == 0 && !materials_[i].has_own_products() && given[i].coldest < HUGE_VAL)
      coldest_[i] = max(given[i].coldest, 0.0);
  }
}

Mask Closure::equilibrate(Mixture& cell, std::array<LinearisedEos<Pack>, 2>& linearised,
                          std::array<Mask, 2> partly_burnt, Mask counted, Counters& counters) const {
  if (!any(partly_burnt[1]))
    return VectorNewton<true, false>(*this, cell, linearised, partly_burnt).solve(counted, counters);
  if (!any(partly_burnt[0]))
    return VectorNewton<false, true>(*this, cell, linearised, partly_burnt).solve(counted, counters);
  return VectorNewton<true, true>(*this, cell, linearised, partly_burnt).solve(counted, counters);
}

}  // namespace abut
