#include "abut/mesh/painter.hpp"

#include "abut/closure/common_pressure.hpp"
#include "abut/closure/equilibrium.hpp"
#include "abut/closure/relaxation.hpp"
#include "abut/input/states.hpp"
#include "abut/physics/errors.hpp"
#include "share_states.hpp"

namespace abut {
namespace {

// A weighted mean, which is exact if all the values are equal.
class WeightedMean {
 public:
  void add(double value, double weight) {
    if (weight <= 0) return;
    weight_ += weight;
    mean_ += (value - mean_) * (weight / weight_);
  }
  [[nodiscard]] double value() const { return mean_; }

 private:
  double mean_ = 0;
  double weight_ = 0;
};

double density_of(const Fields& fields, const CellValues& cell) {
  double density = 0;
  for (int i = 0; i < fields.phases; ++i) density += cell[Fields::mass[i]];
  return density;
}

double squared_distance(const Point& a, const Point& b) {
  return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) + (a[2] - b[2]) * (a[2] - b[2]);
}

// The work that a condensed phase does as it releases into a gas would set it moving. Left in the cell as
// heat it would boil the phase, so beyond what swells that by 1% it is left out.
double boiling_energy(const Model& model, const PhaseAmounts& before, const PhaseAmounts& after) {
  constexpr double most_swelling = 0.01;
  bool has_gas = false;
  double left_over = 0;
  double released = 0;
  double harmless = 0;
  for (int i = 0; i < model.fields.phases; ++i) {
    const PhaseAmount& phase = after[i];
    if (phase.weight <= 0) continue;
    left_over += before[i].energy - phase.energy;
    if (any(model.closure.holds_gas(i, 1.0, phase.reactant))) {
      has_gas = true;
      continue;
    }
    released += before[i].energy - phase.energy;
    const Equilibrium state = equilibrium(model.closure.material(i), phase.mass / phase.weight,
                                          phase.reactant, phase.pressure, model.closure.settings());
    harmless += most_swelling * state.bulk_modulus * phase.mass * state.de_dp;
  }
  return has_gas ? std::max(std::min(left_over, released) - std::max(harmless, 0.0), 0.0) : 0;
}

// Brings the phases of a cut cell, which come with their own pressures, to one along their isentropes.
// What is left of the cell's energy then heats them.
void even_out_pressures(const Model& model, PhaseAmounts phases, CellValues& cell) {
  const Fields& fields = model.fields;
  double room = 0;
  int present = 0;
  for (int i = 0; i < fields.phases; ++i) {
    if (phases[i].weight <= least_relaxed_weight) phases[i] = {};
    present += phases[i].weight > 0 ? 1 : 0;
    room += phases[i].weight;
    phases[i].mass = cell[Fields::mass[i]];
  }
  if (present < 2) return;
  const PhaseAmounts before = phases;
  find_common_pressure_on_isentropes(model, room, phases);
  cell[Fields::energy] -= boiling_energy(model, before, phases);
  for (int i = 0; i < fields.stored_fractions(); ++i) {
    if (phases[i].weight > 0) cell[Fields::fraction[i]] = fields.trace.fraction_of(phases[i].weight);
  }
  settle_fractions(fields, cell);
  relax_from(model, cell, std::ranges::max(phases, {}, &PhaseAmount::weight).pressure);
}

}  // namespace

Painter::Painter(const Case& setup, const Model& model)
    : setup_(setup),
      model_(model),
      traces_(trace_states(setup)),
      regions_(all_regions(setup.regions)),
      snapshots_(model.fields) {
  // A rigid cell holds the first given state at rest. No step reads it, but it must be a valid one.
  std::optional<CellValues> rigid;
  for_each_given_state(setup, [&](GivenState given) {
    given.state.velocity = {};
    if (!rigid && given.fraction > 0) rigid = values(given.material, given.state);
  });
  for (const Region& region : setup.regions) {
    CellValues& cell = region_values_.emplace_back(rigid.value_or(CellValues()));
    if (region.solid) {
      cell[model.fields.solid] = 1;
    } else if (!region.state.varies()) {
      cell = values(state_at(setup, region.state, {}));
    }
  }
}

// A fraction below the trace's is raised to it, and the largest takes what the others leave.
PrimitiveState Painter::with_traces(const MixedState& state) const {
  const Trace& trace = model_.fields.trace;
  PrimitiveState primitive{.velocity = state.velocity, .pressure = state.pressure};
  const auto largest = std::ranges::max_element(state.fraction) - state.fraction.begin();
  double above_traces = 0;
  for (int i = 0; i < model_.fields.phases; ++i) {
    const FlowState source = state.density[i] > 0 ? state.of(i) : traces_[i];
    primitive.fraction[i] = std::max(state.fraction[i], trace.fraction());
    primitive.density[i] = source.density;
    primitive.reactant[i] = source.reactant_fraction;
    if (i != largest) above_traces += primitive.fraction[i] - trace.fraction();
  }
  primitive.fraction[largest] = trace.full() - above_traces;
  return primitive;
}

CellValues Painter::values(const MixedState& state) const {
  return conserved_state(model_, with_traces(state));
}

CellValues Painter::values(int material, const FlowState& state) const {
  return values(MixedState::pure(material, state));
}

CellValues Painter::region_values(std::size_t region, Point point) const {
  const StateSpec& spec = setup_.regions[region].state;
  return spec.varies() ? values(state_at(setup_, spec, point)) : region_values_[region];
}

CellValues Painter::cell_values(std::span<const Share> shares, const Box& extent) const {
  if (shares.size() == 1) {
    const auto& snapshot = setup_.regions[shares[0].region].state.snapshot;
    if (!snapshot) return region_values(shares[0].region, shares[0].point);
    return snapshots_.mean(*snapshot, extent, [this](const MixedState& state) { return values(state); });
  }
  const Fields& fields = model_.fields;
  std::vector<std::pair<PrimitiveState, CellValues>> parts;
  PerMaterial<WeightedMean> fraction;
  PerMaterial<WeightedMean> density;
  PerMaterial<WeightedMean> reactant;
  std::array<WeightedMean, 3> velocity;
  WeightedMean pressure;
  std::vector<ShareState> held_states;
  for (const Share& share : shares)
    std::ranges::move(states_of(setup_, share, extent), std::back_inserter(held_states));
  for (const ShareState& share : held_states) {
    const PrimitiveState part = with_traces(share.state);
    parts.emplace_back(part, conserved_state(model_, part));
    for (int i = 0; i < fields.phases; ++i) {
      // A trace has no say in the state of a material that is present.
      const double held = share.volume * (part.fraction[i] - fields.trace.fraction());
      fraction[i].add(part.fraction[i], share.volume);
      density[i].add(part.density[i], held);
      reactant[i].add(part.reactant[i], held * part.density[i]);
    }
    for (int axis = 0; axis < 3; ++axis)
      velocity[axis].add(part.velocity[axis], share.volume * density_of(fields, parts.back().second));
    pressure.add(part.pressure, share.volume);
  }
  MixedState state{.velocity = {velocity[0].value(), velocity[1].value(), velocity[2].value()},
                   .pressure = pressure.value()};
  for (int i = 0; i < fields.phases; ++i) {
    state.fraction[i] = fraction[i].value();
    state.density[i] = density[i].value();
    state.reactant_fraction[i] = reactant[i].value();
  }
  CellValues cell = values(state);

  // Shares in equilibrium keep their pressure, which a sum would not where the energy is not linear in the
  // density.
  const auto in_equilibrium = [&](const auto& part) {
    return part.first.pressure == state.pressure && part.first.velocity == state.velocity;
  };
  if (std::ranges::all_of(parts, in_equilibrium)) return cell;
  // Summed in the frame that moves with the cell, where the traces' kinetic energy cannot swamp a cold gas's
  // heat.
  double energy = 0.5 * density_of(fields, cell) * squared_distance(state.velocity, {});
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const auto& [part, stored] = parts[k];
    const double lost = squared_distance(part.velocity, {}) - squared_distance(part.velocity, state.velocity);
    energy += held_states[k].volume * (stored[Fields::energy] - 0.5 * density_of(fields, stored) * lost);
  }
  cell[Fields::energy] = energy;

  PhaseAmounts phases{};
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const PhaseAmounts of_share = phase_amounts(model_, parts[k].second);
    for (int i = 0; i < fields.phases; ++i) {
      const double weight = held_states[k].volume * of_share[i].weight;
      if (weight <= 0) continue;
      phases[i].weight += weight;
      phases[i].energy += held_states[k].volume * of_share[i].energy;
      phases[i].pressure += (parts[k].first.pressure - phases[i].pressure) * (weight / phases[i].weight);
      phases[i].reactant = state.reactant_fraction[i];
    }
  }
  even_out_pressures(model_, phases, cell);
  return cell;
}

std::optional<Fault> Painter::paint(int level, const CellIndex& origin, const PatchView& view,
                                    const std::function<bool()>& goes_on) const {
  const LevelCells cells(setup_.mesh, level);
  CellCutter cutter(cells, setup_.regions);
  return paint({cells, cutter, level, goes_on}, origin, view, regions_);
}

// A box that an outline crosses is halved, so that few cells are asked about one by one.
// NOLINTNEXTLINE(misc-no-recursion): once a halving
std::optional<Fault> Painter::paint(const Canvas& canvas, const CellIndex& origin, const PatchView& view,
                                    const RegionStack& candidates) const {
  constexpr int least_halved_cells = 16;
  const LevelCells& cells = canvas.cells;
  const int level = canvas.level;
  RegionStack near;
  const bool whole =
      find_showing(setup_.regions, candidates, cells.painted({origin, origin + view.size}), near) &&
      near.size() == 1;
  if (!whole && cell_count(view.size) >= least_halved_cells && setup_.mesh.painting == Painting::volume) {
    const auto axis = static_cast<int>(std::ranges::max_element(view.size) - view.size.begin());
    const CellIndex step = with({}, axis, view.size[axis] / 2);
    std::optional<Fault> fault =
        paint(canvas, origin, view.window({}, with(view.size, axis, step[axis])), near);
    keep_first(fault, paint(canvas, origin + step, view.window(step, view.size - step), near));
    return fault;
  }
  CellIndex cell{};
  try {
    for (int i = 0; i < view.size[0]; ++i) {
      // A state that depends only on x serves a whole column.
      std::size_t of_column = no_region;
      CellValues stored{};
      for_each_index({i, 0, 0}, with(view.size, 0, 1), [&](const CellIndex& index) {
        cell = origin + index;
        if ((!whole || setup_.regions[near[0]].state.snapshot) && !canvas.goes_on()) return;
        if (!whole || of_column == no_region) {
          const std::vector<Share>& shares =
              whole ? canvas.cutter.filled_by(cell, near[0]) : canvas.cutter.painted(cell, near);
          if (shares.empty())
            throw InputError("regions: " +
                             uncovered_message(cells.centre(cell), setup_.mesh.dimensions, level));
          const bool uncut = shares.size() == 1 && shares[0].point == cells.centre(cell);
          if (!uncut || shares[0].region != of_column)
            stored = cell_values(shares, cells.extent(Block::of(cell), 0));
          const std::array<bool, 3>& varies = setup_.regions[shares[0].region].state.varies_along;
          of_column = uncut && !varies[1] && !varies[2] ? shares[0].region : no_region;
        }
        view.set_cell(model_.fields.count, index, stored);
      });
    }
  } catch (const InputError& error) {
    return Fault{{level, cell[0], cell[2], cell[1]}, error.what()};
  }
  return std::nullopt;
}

}  // namespace abut
