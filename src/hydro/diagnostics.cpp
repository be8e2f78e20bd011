#include "abut/hydro/diagnostics.hpp"

namespace abut {
namespace {

class RunningMaximum {
 public:
  ABUT_INLINE void take(Mask where, Pack value) { largest_ = select(where, max(largest_, value), largest_); }
  [[nodiscard]] ABUT_INLINE double value() const {
    double values[lanes];
    store(values, largest_);
    return *std::max_element(values, values + lanes);
  }

 private:
  Pack largest_ = Extremes::none;
};

template <int Phases>
PatchDiagnostics diagnose_cells(const Model& model, const PatchView view, bool keep_ratios,
                                std::vector<CellIndex>& bad_cells, Counters& counters) {
  const Fields& fields = model.fields;
  std::array<RunningMaximum, 2> speed;
  RunningMaximum pressure;
  std::array<RunningMaximum, 2> temperature;
  std::array<RunningMaximum, 2> negated_reactant;
  PatchDiagnostics out;
  for (int j = 0; j < view.ny; ++j) {
    for (int i = 0; i < view.nx; i += lanes) {
      double* at = view.at(i, j);
      Mask fluid = lane_numbers() < Pack(view.nx - i);
      if (fields.solid != Fields::absent) fluid = fluid && load(at + fields.solid * view.pitch) == Pack(0.0);
      Cells cells;
      Thermo thermo;
      read_and_solve<Phases>(model, at, view.pitch, fluid, fluid, cells, thermo, counters);
      if (any(thermo.partly_burnt)) {
        out.partly_burnt_cells += count(thermo.partly_burnt);
        if (keep_ratios) cells.write_ratios<Phases>(fields, at, view.pitch, thermo.partly_burnt);
      }
      for_each_lane(fluid && !thermo.valid, [&](int k) { bad_cells.push_back({i + k, j}); });

      const Pack sound_speed = cells.sound_speed(thermo);
      for (int axis = 0; axis < 2; ++axis)
        speed[axis].take(thermo.valid, abs(cells.velocity[axis]) + sound_speed);
      pressure.take(thermo.valid, thermo.pressure);
#pragma GCC unroll 2
      for (int k = 0; k < Phases; ++k) {
        const Mask fills = thermo.valid && (k == 0 ? cells.fraction : 1.0 - cells.fraction) > Pack(0.99);
        temperature[k].take(fills, thermo.temperature(k));
        negated_reactant[k].take(fills, -cells.mixture.phases[k].reactant);
      }
    }
  }
  out.extremes = {{speed[0].value(), speed[1].value()},
                  pressure.value(),
                  {temperature[0].value(), temperature[1].value()},
                  {negated_reactant[0].value(), negated_reactant[1].value()}};
  return out;
}

}  // namespace

void Extremes::merge(const Extremes& other) {
  pressure = max(pressure, other.pressure);
  for (int k = 0; k < 2; ++k) {
    speed[k] = max(speed[k], other.speed[k]);
    temperature[k] = max(temperature[k], other.temperature[k]);
    negated_reactant[k] = max(negated_reactant[k], other.negated_reactant[k]);
  }
}

PatchDiagnostics diagnose(const Model& model, const PatchView& view, bool keep_ratios,
                          std::vector<CellIndex>& bad_cells, Counters& counters) {
  return model.fields.phases == 2 ? diagnose_cells<2>(model, view, keep_ratios, bad_cells, counters)
                                  : diagnose_cells<1>(model, view, keep_ratios, bad_cells, counters);
}

}  // namespace abut
