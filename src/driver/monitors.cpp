#include "monitors.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace abut {

Monitors::Monitors(const Case& setup, const Fields& stored, const OutputFields& fields, Mesh& mesh,
                   RankStatistics& statistics)
    : setup_(setup),
      statistics_(statistics),
      ignitions_(setup.materials.size()),
      probes_(setup.output, place_probes(setup, stored, mesh), fields, mesh) {
  MPI_Comm_rank(mesh.comm(), &rank_);
}

std::vector<std::string> Monitors::history_columns() const {
  std::vector<std::string> columns{"dt"};
  const auto for_each_material = [&](const std::string& stem) {
    for (const Material& material : setup_.materials) columns.push_back(stem + material.name());
  };
  for_each_material("mass_");
  columns.insert(columns.end(), {"momentum_x", "momentum_y"});
  if (setup_.mesh.dimensions == 3) columns.emplace_back("momentum_z");
  columns.insert(columns.end(), {"energy", "max_pressure"});
  for_each_material("max_temperature_");
  for_each_material("min_reactant_fraction_");
  return columns;
}

void Monitors::record(const GlobalDiagnostics& diagnostics, std::int64_t step, double time, double dt,
                      RunFiles& files) {
  const std::size_t materials = setup_.materials.size();
  std::vector<double> history{dt};
  for (std::size_t i = 0; i < materials; ++i) history.push_back(diagnostics.totals.mass[i].value());
  for (int axis = 0; axis < std::max(setup_.mesh.dimensions, 2); ++axis)
    history.push_back(diagnostics.totals.momentum[axis].value());
  history.push_back(diagnostics.totals.energy.value());
  history.push_back(diagnostics.extremes.pressure);
  // A material that fills no cell reads as 0 K and unburnt.
  int negative_temperatures = 0;
  for (std::size_t i = 0; i < materials; ++i) {
    const double hottest = diagnostics.extremes.temperature[i];
    if (rank_ == 0 && hottest < 0 && hottest != Extremes::none) ++negative_temperatures;
    history.push_back(std::max(hottest, 0.0));
  }
  for (std::size_t i = 0; i < materials; ++i) {
    history.push_back(std::min(0 - diagnostics.extremes.negated_reactant[i], 1.0));
    ignitions_[i].observe(time, history.back());
  }

  const ProbeRows rows = probes_.end_step(time);
  if (!files.has_row(step))
    statistics_.negative_temperatures += negative_temperatures + rows.negative_temperatures;
  files.append_rows(step, time, history, rows.values, rows.earlier_times);
}

void Monitors::save(RunState& state) const {
  for (std::size_t i = 0; i < ignitions_.size(); ++i)
    state.values[fmt::format("ignition {}", i + 1)] = ignitions_[i].save();
  probes_.save(state);
}

std::string Monitors::restore(const RunState& state, const RunFiles& files) {
  for (std::size_t i = 0; i < ignitions_.size(); ++i) {
    const auto found = state.values.find(fmt::format("ignition {}", i + 1));
    if (found != state.values.end()) ignitions_[i].restore(found->second);
  }
  return probes_.restore(state, files);
}

void Monitors::report(nlohmann::ordered_json& summary) const {
  for (std::size_t i = 0; i < setup_.materials.size(); ++i) {
    const std::optional<double> time = ignitions_[i].time();
    summary["ignition_time"][setup_.materials[i].name()] = time ? nlohmann::ordered_json(*time) : nullptr;
  }
  probes_.report(summary);
}

}  // namespace abut
