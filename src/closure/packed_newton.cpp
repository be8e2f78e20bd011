#include "abut/closure/packed_newton.hpp"

namespace abut {

void solve_packed(const Material& material, const ClosureSettings& settings, std::span<PackedCells> cells) {
  using Constituents = ConstituentEquilibrium<Pack, Models::inlined>;
  struct Iterate {
    Constituents::Split split;
    Pack pressure;
  };
  std::array<Iterate, packed_vectors> iterates;
  std::array<PackedCells*, packed_vectors> open{};
  int count = 0;
  for (PackedCells& vector : cells) {
    start_ratio(material, settings, vector.live, vector.phase);
    vector.evaluations = Pack(0.0);
    vector.converged = vector.rootless = no_lanes();
    vector.linear = LinearisedEos<Pack>::none();
    open[count++] = &vector;
  }

  const auto find_cold_curves = [&](const InlinedEos& eos, int part) __attribute__((always_inline)) {
    eos.with_cold_curve([&](const auto& curve) __attribute__((always_inline)) {
      for (int n = 0; n < count; ++n) {
        auto& point = iterates[n].split[part];
        point.cold = curve(point.volume, point.density);
      }
    });
  };
  for (int iteration = 0; iteration < settings.vector_iterations && count > 0; ++iteration) {
    for (int n = 0; n < count; ++n) Constituents::split(open[n]->phase, iterates[n].split);
    find_cold_curves(material.reactant(), 0);
    find_cold_curves(material.products(), 1);
    for (int n = 0; n < count; ++n) {
      const PackedCells& vector = *open[n];
      Constituents constituents(material, vector.phase, iterates[n].split);
      iterates[n].pressure = (vector.energy - vector.phase.weight * constituents.frozen_energy) /
                             (vector.xi + vector.phase.weight * constituents.frozen_xi);
    }
    int still_open = 0;
    for (int n = 0; n < count; ++n) {
      PackedCells& vector = *open[n];
      const Pack pressure = iterates[n].pressure;
      auto balance = Constituents(material, vector.phase, iterates[n].split).balance(pressure);
      const Pack change = (vector.energy - vector.phase.weight * balance.linear.energy) /
                              (vector.xi + vector.phase.weight * balance.linear.xi) -
                          pressure;
      const Pack step = balance.step_after(change);
      const Mask moves = vector.live && !vector.converged;
      vector.linear = blend(moves, balance.linear, vector.linear);
      vector.evaluations += only_where(moves, 1.0);
      vector.phase.ratio = select(moves, ratio_after(vector.phase.ratio, step, settings), vector.phase.ratio);
      const Mask ends = moves && converged<Pack>(balance, step, settings) && balance.stable;
      vector.converged = vector.converged || ends;
      vector.rootless = vector.rootless || (ends && balance.temperature <= Pack(0.0));
      open[still_open] = &vector;
      still_open += any(moves && !ends) ? 1 : 0;
    }
    count = still_open;
  }
}

}  // namespace abut
