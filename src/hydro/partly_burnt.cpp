#include "partly_burnt.hpp"

#include "abut/closure/packed_newton.hpp"

namespace abut {
namespace {

// One phase's partly burnt cells, side by side.
class PackedPhase {
 public:
  PackedPhase(const Model& model, const ClosureTask& task, int which, CellLine& line)
      : model_(model), task_(task), which_(which), line_(line), phase_(line.phases[which]) {}

  void solve() {
    for (int first = 0, end = 0; first < task_.place.vectors; first = end) {
      int cells = 0;
      for (; end < task_.place.vectors && cells <= capacity - lanes; ++end) cells += pack(end, cells);
      if (cells == 0) return;
      iterate(cells);
      for (int q = first, next = 0; q < end; ++q) next += unpack(q, next);
    }
  }

 private:
  static constexpr int capacity = packed_vectors * lanes;
  using Values = std::array<double, capacity + lanes>;

  ABUT_INLINE int pack(int q, int next) {
    Mask& chosen = phase_.partly_burnt[q];
    if (any(line_.irregular[q])) chosen = no_lanes();
    if (!any(chosen)) return 0;
    Pack energy = line_.internal_energy[q];
    Pack xi(0.0);
    for (int i = 0; i < model_.fields.phases; ++i) {
      const CellLine::Phase& other = line_.phases[i];
      if (i == which_ || !other.present) continue;
      energy -= other.weight[q] * other.energy_at_zero[q];
      xi += other.weight[q] * other.xi[q];
    }
    const auto put = [&](Values& to, Pack value) { store(&to[next], compress(chosen, value)); };
    put(weight_, phase_.weight[q]);
    put(density_, phase_.density[q]);
    put(volume_, phase_.volume[q]);
    put(reactant_, phase_.carried[lambda_column][q]);
    put(ratio_, phase_.ratio[q]);
    put(energy_, energy);
    put(xi_, xi);
    return count(chosen);
  }

  void iterate(int cells) {
    std::array<PackedCells, packed_vectors> vectors;
    const int count = (cells + lanes - 1) / lanes;
    for (int n = 0, at = 0; n < count; ++n, at += lanes) {
      const Mask live = lane_numbers() < Pack(cells - at);
      // Spare lanes repeat a cell, so that they hold no denormal numbers.
      const auto get = [&](const Values& from) { return select(live, load(&from[at]), Pack(from[0])); };
      vectors[n].phase = {get(weight_), get(density_), get(volume_), get(reactant_), get(ratio_)};
      vectors[n].energy = get(energy_);
      vectors[n].xi = get(xi_);
      vectors[n].live = live;
    }
    solve_packed(model_.closure.material(which_), model_.closure.settings(), std::span(vectors).first(count));
    for (int n = 0, at = 0; n < count; ++n, at += lanes) {
      const PackedCells& solved = vectors[n];
      store(&ratio_[at], solved.phase.ratio);
      store(&energy_[at], solved.linear.energy);
      store(&xi_[at], solved.linear.xi);
      store(&stiffness_[at], solved.linear.stiffness);
      store(&temperature_[at], solved.linear.temperature);
      store(&temperature_slope_[at], solved.linear.temperature_slope);
      store(&de_dlambda_[at], solved.linear.de_dlambda);
      store(&evaluations_[at],
            only_where(solved.converged, select(solved.rootless, -solved.evaluations, solved.evaluations)));
    }
  }

  ABUT_INLINE int unpack(int q, int next) {
    const Mask chosen = phase_.partly_burnt[q];
    if (!any(chosen)) return 0;
    const auto get = [&](const Values& from, Column& to) {
      to.set(q, expand(chosen, load(&from[next]), to[q]));
    };
    get(ratio_, phase_.ratio);
    get(energy_, phase_.energy_at_zero);
    get(xi_, phase_.xi);
    get(stiffness_, phase_.stiffness_at_zero);
    phase_.stiffness_slope.set(q, only_where(!chosen, phase_.stiffness_slope[q]));
    if (task_.wants_temperature()) {
      get(temperature_, phase_.temperature_at_zero);
      get(temperature_slope_, phase_.temperature_slope);
    }
    if (task_.wants_de_dlambda()) get(de_dlambda_, phase_.de_dlambda);
    const Pack evaluations = expand(chosen, load(&evaluations_[next]), Pack(0.0));
    phase_.evaluations.set(q, evaluations);
    line_.irregular[q] = line_.irregular[q] || (chosen && evaluations == Pack(0.0));
    return count(chosen);
  }

  const Model& model_;
  const ClosureTask& task_;
  int which_;
  CellLine& line_;
  CellLine::Phase& phase_;
  alignas(64) Values weight_, density_, volume_, reactant_, ratio_, energy_, xi_;
  alignas(64) Values stiffness_, temperature_, temperature_slope_, de_dlambda_, evaluations_;
};

}  // namespace

void solve_partly_burnt(const Model& model, const ClosureTask& task, CellLine& line) {
  for (int i = 0; i < model.fields.phases; ++i) {
    const CellLine::Phase& phase = line.phases[i];
    if (!phase.has_partly_burnt) continue;
    const bool is_inlined = model.closure.burns_inlined();
    for (int q = 0; q < task.place.vectors; ++q) {
      Mask coupled = is_inlined ? no_lanes() : !no_lanes();
      for (int k = 0; k < i; ++k) {
        if (line.phases[k].has_partly_burnt) coupled = coupled || line.phases[k].partly_burnt[q];
      }
      line.irregular[q] = line.irregular[q] || (coupled && phase.partly_burnt[q]);
    }
  }
  for (int i = 0; i < model.fields.phases; ++i) {
    if (line.phases[i].has_partly_burnt) PackedPhase(model, task, i, line).solve();
  }
}

int count_partly_burnt(const ClosureTask& task, const CellLine& line, Counters& counters) {
  int cells = 0;
  for (const CellLine::Phase& phase : line.phases) {
    if (!phase.has_partly_burnt) continue;
    Pack evaluations(0.0);
    int solved = 0;
    int rootless = 0;
    for (int q = 0; q < task.place.vectors; ++q) {
      const Mask own = any(line.irregular[q]) ? no_lanes() : phase.partly_burnt[q];
      const Mask counted = own && task.counted[q];
      cells += count(own);
      solved += count(counted);
      rootless += count(counted && phase.evaluations[q] < Pack(0.0));
      evaluations += only_where(counted, abs(phase.evaluations[q]));
    }
    counters[Count::vector_newton_1d] += solved;
    counters[Count::no_root] += rootless;
    counters[Count::closure_evaluations] += static_cast<std::int64_t>(sum_of_lanes(evaluations));
  }
  return cells;
}

}  // namespace abut
