#include "abut/closure/closure.hpp"

#include <memory>
#include <utility>

#include "abut/closure/fallback.hpp"

namespace abut {
namespace {

// The lanes that Newton's method gave up on, and what became of them.
struct Leftovers {
  PerMaterial<PhaseInput<Pack>> phases;  // with their first ratios, which the fallback solvers' replace
  Pack energy;
  Pack xi;
  PerMaterial<Mask> partly_burnt = no_lanes_each();
  PerMaterial<Mask> held = no_lanes_each();
  Mask unresolved = no_lanes();
};

[[gnu::noinline]] void use_fallbacks(const Closure& closure, Leftovers& cells, Mask open, Mask counted,
                                     Counters& counters) {
  for_each_lane(open, [&](int k) {
    const Mask this_lane = lane_numbers() == Pack(k);
    FallbackProblem problem{.energy = lane(cells.energy, k), .xi = lane(cells.xi, k)};
    PerMaterial<int> phase_of{};
    for (int i = 0; i < closure.phases(); ++i) {
      if (!any(cells.partly_burnt[i] && this_lane)) continue;
      const PhaseInput<Pack>& phase = cells.phases[i];
      const int n = problem.unknowns++;
      phase_of[n] = i;
      problem.materials[n] = &closure.material(i);
      problem.phases[n] = {lane(phase.weight, k), lane(phase.density, k), lane(phase.volume, k),
                           lane(phase.reactant, k), lane(phase.ratio, k)};
    }
    Counters uncounted;
    const FallbackSolution solution =
        solve_by_fallbacks(problem, closure.settings(), any(counted && this_lane) ? counters : uncounted);
    if (!solution.resolved) cells.unresolved = cells.unresolved || this_lane;
    for (int n = 0; n < problem.unknowns; ++n) {
      set_lane(cells.phases[phase_of[n]].ratio, k, solution.ratio[n]);
      if (solution.held[n]) cells.held[phase_of[n]] = cells.held[phase_of[n]] || this_lane;
    }
  });
}

[[gnu::noinline]] void hold_ratio(const Material& material, const PhaseInput<Pack>& phase, Pack pressure,
                                  Mask held, LinearisedEos<Pack>& linear) {
  linear = blend(held, ConstituentEquilibrium<Pack>(material, phase).linearise_frozen(pressure), linear);
}

// Which phases have a partly burnt lane. With `any`, they are found at run time.
enum class Burning { first, second, both, any };

// Newton's method on the ratios of a vector of cells. With one partly burnt phase it is the paper's
// one-dimensional iteration (equation 32), and with more its coupled one (37): the phases meet only in the
// pressure, so the Jacobian is solved by hand. A lane that has converged keeps its ratio, and so repeats its
// result until the others have.
template <Burning Which, Models Served = Models::inlined>
class VectorNewton {
  using Constituents = ConstituentEquilibrium<Pack, Served>;

 public:
  ABUT_INLINE VectorNewton(const Closure& closure, Mixture& cell,
                           PerMaterial<LinearisedEos<Pack>>& linearised,
                           const PerMaterial<Mask>& partly_burnt)
      : closure_(closure),
        cell_(cell),
        linearised_(linearised),
        partly_burnt_(partly_burnt),
        energy_(cell.energy) {
    for (int i = 0; i < closure.phases(); ++i) {
      const Pack weight = cell.phases[i].weight;
      energy_ -= select(partly_burnt[i], Pack(0.0), weight * linearised[i].energy);
      xi_ += select(partly_burnt[i], Pack(0.0), weight * linearised[i].xi);
    }
  }

  ABUT_INLINE Mask solve(Mask counted, Counters& counters) {
    const ClosureSettings& settings = closure_.settings();
    PerMaterial<Pack> start;
    Mask all_lanes = no_lanes();
    Mask coupled = no_lanes();
    each_phase([&](int i) __attribute__((always_inline)) {
      PhaseInput<Pack>& phase = cell_.phases[i];
      start_ratio(closure_.material(i), settings, partly_burnt_[i], phase);
      start[i] = phase.ratio;
      coupled = coupled || (all_lanes && partly_burnt_[i]);
      all_lanes = all_lanes || partly_burnt_[i];
    });

    Mask open = all_lanes;
    for (int iteration = 0; iteration < settings.vector_iterations; ++iteration) {
      counters[Count::closure_evaluations] += count(open && counted);
      open = open && !evaluate();
      if (!any(open)) break;
      take_step(open);
    }
    counters[Count::vector_newton_2d] += count(coupled && !open && counted);
    counters[Count::vector_newton_1d] += count(all_lanes && !coupled && !open && counted);

    Mask held = no_lanes();
    Mask unresolved = no_lanes();
    if (any(open)) [[unlikely]] {
      Leftovers rest;
      rest.energy = energy_;
      rest.xi = xi_;
      each_phase([&](int i) __attribute__((always_inline)) {
        rest.phases[i] = cell_.phases[i];
        rest.phases[i].ratio = start[i];
        rest.partly_burnt[i] = partly_burnt_[i] && open;
      });
      use_fallbacks(closure_, rest, open, counted, counters);
      each_phase([&](int i) __attribute__((always_inline)) {
        cell_.phases[i].ratio = select(rest.partly_burnt[i], rest.phases[i].ratio, cell_.phases[i].ratio);
      });
      unresolved = rest.unresolved;
      evaluate();
      each_phase([&](int i) __attribute__((always_inline)) {
        held = held || rest.held[i];
        if (any(rest.held[i]))
          hold_ratio(closure_.material(i), cell_.phases[i], pressure_, rest.held[i], linearised_[i]);
      });
    }

    Mask rootless = held;
    each_phase([&](int i) __attribute__((always_inline)) {
      rootless = rootless || (partly_burnt_[i] && temperatures_[i] <= Pack(0.0));
    });
    counters[Count::no_root] += count(rootless && !unresolved && counted);
    take_step(all_lanes && !held && !unresolved);
    return Served == Models::all ? unresolved || beyond_range_ : unresolved;
  }

 private:
  template <class Action>
  ABUT_INLINE void each_phase(Action&& action) const {
    if constexpr (Which == Burning::any) {
      for (int i = 0; i < closure_.phases(); ++i) {
        if (any(partly_burnt_[i])) action(i);
      }
    } else {
      if constexpr (Which != Burning::second) action(0);
      if constexpr (Which != Burning::first) action(1);
    }
  }

  ABUT_INLINE Pack weighted(int i, Pack value) const {
    return select(partly_burnt_[i], cell_.phases[i].weight * value, Pack(0.0));
  }

  // Finds Newton's step at the present ratios. Returns the lanes in which it is small enough to be the last.
  ABUT_INLINE Mask evaluate() {
    PerMaterial<Constituents> constituents;
    Pack energy = energy_;
    Pack xi = xi_;
    each_phase([&](int i) __attribute__((always_inline)) {
      std::construct_at(&constituents[i], closure_.material(i),
                        cell_.phases[i]);  // assigning would call memcpy
      energy -= weighted(i, constituents[i].frozen_energy);
      xi += weighted(i, constituents[i].frozen_xi);
    });
    pressure_ = energy / xi;

    PerMaterial<typename Constituents::Balance> balances;
    beyond_range_ = no_lanes();
    energy = energy_;
    xi = xi_;
    each_phase([&](int i) __attribute__((always_inline)) {
      balances[i] = constituents[i].balance(pressure_);
      const LinearisedEos<Pack>& linear = balances[i].linear;
      linearised_[i] = blend(partly_burnt_[i], linear, linearised_[i]);
      temperatures_[i] = balances[i].temperature;
      if constexpr (Served == Models::all) {
        const Mask fills = cell_.phases[i].weight > Pack(Closure::filling_weight);
        beyond_range_ = beyond_range_ || (partly_burnt_[i] && fills && !constituents[i].in_range(pressure_));
      }
      energy -= weighted(i, linear.energy);
      xi += weighted(i, linear.xi);
    });
    const Pack change = energy / xi - pressure_;

    Mask done = !no_lanes();
    each_phase([&](int i) __attribute__((always_inline)) {
      steps_[i] = balances[i].step_after(change);
      const Mask settled = balances[i].stable && converged<Pack>(balances[i], steps_[i], closure_.settings());
      done = done && (settled || !partly_burnt_[i]);
    });
    return done;
  }

  ABUT_INLINE void take_step(Mask lanes_to_move) {
    each_phase([&](int i) __attribute__((always_inline)) {
      Pack& ratio = cell_.phases[i].ratio;
      ratio = select(lanes_to_move && partly_burnt_[i], ratio_after(ratio, steps_[i], closure_.settings()),
                     ratio);
    });
  }

  const Closure& closure_;
  Mixture& cell_;
  PerMaterial<LinearisedEos<Pack>>& linearised_;
  PerMaterial<Mask> partly_burnt_;

  Pack energy_;  // with xi_, what is left after the phases that need no solve
  Pack xi_ = 0.0;
  Pack pressure_ = 0.0;
  PerMaterial<Pack> steps_{};
  PerMaterial<Pack> temperatures_{};
  Mask beyond_range_ = no_lanes();
};

[[gnu::noinline]] Mask equilibrate_any_models(const Closure& closure, Mixture& cell,
                                              PerMaterial<LinearisedEos<Pack>>& linearised,
                                              const PerMaterial<Mask>& partly_burnt, Mask counted,
                                              Counters& counters) {
  return VectorNewton<Burning::any, Models::all>(closure, cell, linearised, partly_burnt)
      .solve(counted, counters);
}

}  // namespace

Closure::Closure(std::vector<Material> materials, const ClosureSettings& settings,
                 PerMaterial<GivenStates> given)
    : materials_(std::move(materials)), phases_(static_cast<int>(materials_.size())), settings_(settings) {
  const auto gases = std::ranges::count_if(materials_, [](const Material& material) {
    return material.reactant().constants().least_pressure == 0;
  });
  for (int i = 0; i < phases(); ++i) {
    if (materials_[i].has_own_products() && !materials_[i].is_inlined()) burns_inlined_ = false;
    // A model with no reference density has no steep cold curve, and needs no cap but at its covolume.
    const double rho0 = materials_[i].rho0();
    dilute_density_[i] = rho0 > 0 ? 2 * std::max(rho0, given[i].densest) : 1e300;
    gaseous_[i] = {materials_[i].reactant().constants().least_pressure == 0,
                   materials_[i].products().constants().least_pressure == 0};
    // For a gas with no cold curve. Products start from whatever entropy the reaction gives them, and the
    // scheme does not keep them above their isentrope in a strong expansion.
    if (rho0 == 0 && !materials_[i].has_own_products() && given[i].coldest < HUGE_VAL)
      coldest_[i] = max(given[i].coldest, 0.0);
  }
  const auto has_gas = std::ranges::any_of(gaseous_, [](const auto& kinds) { return kinds[0] || kinds[1]; });
  mixes_gas_and_condensed_ = has_gas && gases < phases_;
}

Pack Closure::least_isentrope(int i, Pack density) const {
  if (coldest_[i] == 0) return 0.0;
  const Eos& eos = materials_[i].reactant();
  const Pack thermal = coldest_[i] * eos.isentrope(density);
  return eos.is_inlined() ? thermal : max(thermal + eos.cold(1.0 / density, density).pressure, Pack(0.0));
}

Mask Closure::equilibrate(Mixture& cell, PerMaterial<LinearisedEos<Pack>>& linearised,
                          const PerMaterial<Mask>& partly_burnt, Mask counted, Counters& counters) const {
  if (!burns_inlined_)
    return equilibrate_any_models(*this, cell, linearised, partly_burnt, counted, counters);
  if (any(partly_burnt[2] || partly_burnt[3]))
    return VectorNewton<Burning::any>(*this, cell, linearised, partly_burnt).solve(counted, counters);
  if (!any(partly_burnt[1]))
    return VectorNewton<Burning::first>(*this, cell, linearised, partly_burnt).solve(counted, counters);
  if (!any(partly_burnt[0]))
    return VectorNewton<Burning::second>(*this, cell, linearised, partly_burnt).solve(counted, counters);
  return VectorNewton<Burning::both>(*this, cell, linearised, partly_burnt).solve(counted, counters);
}

}  // namespace abut
