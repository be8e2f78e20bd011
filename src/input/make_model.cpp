#include "abut/input/make_model.hpp"

#include "abut/input/laid_snapshot.hpp"
#include "abut/input/states.hpp"

namespace abut {
namespace {

// The largest power of ten at which no trace adds over 0.1% to the density of the material that carries it.
// Copper's 1e-6 would add 0.7% to air, and outweigh helium at 3 kPa.
Trace choose_trace(const Case& setup, const PerMaterial<double>& thinnest) {
  constexpr auto choices = Trace::choices;
  const auto phases = static_cast<int>(setup.materials.size());
  const PerMaterial<FlowState> traces = trace_states(setup);
  double contrast = 0;
  for (int carrier = 0; carrier < phases; ++carrier) {
    for (int other = 0; other < phases; ++other) {
      if (other != carrier) contrast = std::max(contrast, traces[other].density / thinnest[carrier]);
    }
  }
  // A trace is strained as its carrier is. It must have too little mass to spoil a relaxed phase that it
  // joins.
  const double largest = setup.scheme.mixed_cells == MixedCells::relaxed ? 1e-10 : Trace::largest;
  // A snapshot's traces keep their mass, if they are of all the materials and small enough.
  for (const Region& region : setup.regions) {
    const auto& snapshot = region.state.snapshot;
    if (snapshot && std::ssize(snapshot->materials()) == phases && phases > 1 && snapshot->trace() <= largest)
      return {snapshot->trace(), phases};
  }
  return {*std::find_if(std::ranges::find(choices, largest), choices.end() - 1,
                        [&](double fraction) { return fraction * contrast <= 1.000001e-3; }),
          phases};
}

}  // namespace

Model make_model(const Case& setup) {
  PerMaterial<bool> partly_burnt{};
  PerMaterial<GivenStates> given{};
  PerMaterial<double> thinnest{};
  thinnest.fill(HUGE_VAL);
  for_each_given_state(setup, [&](const GivenState& part) {
    const int which = part.material;
    const FlowState& state = part.state;
    const Material& material = setup.materials[which];
    partly_burnt[which] = partly_burnt[which] || state.reactant_fraction != 1;
    thinnest[which] = std::min(thinnest[which], state.density);
    given[which].densest = std::max(given[which].densest, state.density);
    if (part.fraction == 0) return;  // a trace has no pressure
    if (state.reactant_fraction > 0 && state.reactant_fraction < 1 && material.has_own_products()) return;
    const Eos& eos = state.reactant_fraction == 0 ? material.products() : material.reactant();
    const double thermal = state.pressure - eos.cold(1 / state.density, state.density).pressure;
    given[which].coldest = std::min(given[which].coldest, thermal / eos.isentrope(state.density));
  });
  // A formula or a snapshot may burn what its samples do not.
  for (const StateSpec* spec : state_specs(setup)) {
    for (const Component& part : spec->components) {
      const Material& material = setup.materials[part.material];
      const bool burning_matters = material.has_own_products() || material.heat_release() != 0;
      partly_burnt[part.material] = partly_burnt[part.material] || part.reactant_fraction.formula ||
                                    (spec->snapshot && burning_matters);
    }
  }
  const bool has_solid = std::ranges::any_of(setup.regions, &Region::solid);
  Model model{Fields(setup.materials, partly_burnt, has_solid, setup.mesh.dimensions),
              Closure(setup.materials, setup.closure, given), setup.scheme};
  model.fields.trace = choose_trace(setup, thinnest);
  model.vacuum_density = 1e-3 * std::ranges::min(thinnest);
  return model;
}

}  // namespace abut
