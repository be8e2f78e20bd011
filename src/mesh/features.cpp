#include "features.hpp"

namespace abut {
namespace {

// A smooth jump doubles with each coarser level. A little more keeps patches from flickering.
constexpr double coarser_jump = 2.5;

// A limit of 0 turns its rule off.
double inverse_limit(double limit) {
  return limit > 0 ? 1 / limit : 0;
}

}  // namespace

ABUT_INLINE Pack FeatureFinder::density(const double* at) const {
  Pack sum(0.0);
  for (int i = 0; i < fields_.phases; ++i) sum += load(at + Fields::mass[i] * view_.pitch);
  return sum;
}

ABUT_INLINE Mask FeatureFinder::is_fluid(const double* at) const {
  return fields_.solid == Fields::absent ? !no_lanes() : load(at + fields_.solid * view_.pitch) == Pack(0.0);
}

Features FeatureFinder::find(const CellIndex& first) const {
  return with_phases(fields_.phases, [&](auto phases) { return find<phases>(view_.at(first)); });
}

template <int Phases>
Features FeatureFinder::find(const double* at) const {
  const int phases = phase_count<Phases>(fields_.phases);
  const int fractions = fields_.stored_fractions<Phases>();
  const Pack interface_jump(amr_.interface_jump > 0 ? amr_.interface_jump : HUGE_VAL);
  const bool by_error = amr_.density_error > 0;
  const double per_density_jump = by_error ? 0 : inverse_limit(amr_.density_jump);
  const double per_reaction_jump = inverse_limit(amr_.reaction_jump);

  struct Sample {
    Pack density;
    Mask fluid;
    std::array<Pack, Phases> fraction, reactant;
  };
  const auto sample = [&](const double* cell) __attribute__((always_inline)) {
    const auto field = [&](int which) __attribute__((always_inline)) {
      return load(cell + which * view_.pitch);
    };
    Sample s{density(cell), is_fluid(cell), {}, {}};
    for (int i = 0; i < phases; ++i) {
      const int which = fields_.carried[Fields::reactant(i)];
      s.fraction[i] = i < fractions ? field(Fields::fraction[i]) : 1.0 - s.fraction[0];
      s.reactant[i] = which == Fields::absent ? Pack(1.0) : field(which) / field(Fields::mass[i]);
    }
    return s;
  };

  const Sample here = sample(at);
  Features found{no_lanes(), no_lanes(), 0.0, 0.0};
  for (int k = 0; k < 2 * dimensions_; ++k) {
    const Sample there = sample(at + (k % 2 == 0 ? 1 : -1) * view_.stride(k / 2));
    const Mask fluid = here.fluid && there.fluid;
    found.wall = found.wall || ((here.fluid || there.fluid) && !fluid);
    // The burning is that of the material that fills most of the cell.
    Pack burning(0.0);
    Pack largest(0.0);
    for (int i = 0; i < phases; ++i) {
      if (i < fractions)
        found.interface =
            found.interface || (fluid && abs(here.fraction[i] - there.fraction[i]) > interface_jump);
      burning = select(here.fraction[i] >= largest, abs(here.reactant[i] - there.reactant[i]), burning);
      largest = max(largest, here.fraction[i]);
    }
    Pack jump = burning * per_reaction_jump;
    if (!by_error)
      jump =
          max(jump, abs(here.density - there.density) * per_density_jump / min(here.density, there.density));
    found.strength = max(found.strength, only_where(fluid, jump));
  }
  found.coarser_strength = coarser_jump * found.strength;
  if (!by_error) return found;

  // A linear reconstruction errs by the second difference. That is a third of the jump at a shock on every
  // level, and in smooth flow it falls fourfold with each.
  const Pack scale = 1.0 / (amr_.density_error * here.density);
  const auto error = [&](std::ptrdiff_t step) __attribute__((always_inline)) {
    return only_where(here.fluid && is_fluid(at - step) && is_fluid(at + step),
                      scale * abs(density(at - step) + density(at + step) - 2.0 * here.density));
  };
  for (int axis = 0; axis < dimensions_; ++axis) {
    found.strength = max(found.strength, error(view_.stride(axis)));
    found.coarser_strength = max(found.coarser_strength, error(2 * view_.stride(axis)));
  }
  return found;
}

// A front that conserves mass moves at [rho u] / [rho] (Rankine and Hugoniot), which is fitted here over the
// neighbours. An interface moves with the flow.
FeatureVelocity FeatureFinder::velocity(const CellIndex& first) const {
  // Below this the fit gives way to the flow's velocity. It is far less than what asks for refinement.
  const double least_contrast = std::min(1e-3, 0.05 * amr_.density_error);
  const double* at = view_.at(first);
  const auto momentum = [&](const double* cell, int axis) {
    return load(cell + fields_.momentum(axis) * view_.pitch);
  };
  const Pack here = density(at);
  const Pack floor = least_contrast * least_contrast * here;
  Pack squares = floor * here;
  std::array<Pack, 3> products{};
  for (int axis = 0; axis < dimensions_; ++axis) products[axis] = floor * momentum(at, axis);
  for (int k = 0; k < 2 * dimensions_; ++k) {
    const double* there = at + (k % 2 == 0 ? 1 : -1) * view_.stride(k / 2);
    const Pack jump = only_where(is_fluid(there), density(there) - here);
    squares += jump * jump;
    for (int axis = 0; axis < dimensions_; ++axis)
      products[axis] += jump * (momentum(there, axis) - momentum(at, axis));
  }
  FeatureVelocity bounds{};
  for (int axis = 0; axis < dimensions_; ++axis) {
    const Pack front = products[axis] / squares;
    const Pack flow = momentum(at, axis) / here;
    bounds.least[axis] = min(front, flow);
    bounds.most[axis] = max(front, flow);
  }
  return bounds;
}

}  // namespace abut
