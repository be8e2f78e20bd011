#include "history.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "abut/input/field_catalogue.hpp"
#include "events.hpp"

namespace abut {
namespace {

class History : public Observer {
 public:
  History(const Case& setup, MPI_Comm comm) : setup_(setup), ignitions_(setup.materials.size()) {
    MPI_Comm_rank(comm, &rank_);
  }

  [[nodiscard]] std::vector<std::string> history_columns() const override { return total_columns(setup_); }

  void end_step(const AcceptedStep& step, TableRows& rows) override {
    const Totals& totals = step.diagnostics.totals;
    const Extremes& extremes = step.diagnostics.extremes;
    const std::size_t materials = setup_.materials.size();
    std::vector<double>& row = rows.history;
    row.push_back(step.dt);
    for (std::size_t i = 0; i < materials; ++i) row.push_back(totals.mass[i].value());
    for (int axis = 0; axis < std::max(setup_.mesh.dimensions, 2); ++axis)
      row.push_back(totals.momentum[axis].value());
    row.push_back(totals.energy.value());
    row.push_back(extremes.pressure);
    // A material that fills no cell reads as 0 K and unburnt.
    for (std::size_t i = 0; i < materials; ++i) {
      const double hottest = extremes.temperature[i];
      if (rank_ == 0 && hottest < 0 && hottest != Extremes::none) ++rows.negative_temperatures;
      row.push_back(std::max(hottest, 0.0));
    }
    for (std::size_t i = 0; i < materials; ++i) {
      row.push_back(std::min(0 - extremes.negated_reactant[i], 1.0));
      ignitions_[i].observe(step.time, row.back());
    }
    for (std::size_t i = 0; i < materials; ++i) row.push_back(totals.volume[i].value());
  }

  void save(RunState& state) const override {
    for (std::size_t i = 0; i < ignitions_.size(); ++i) state.values[key_of(i)] = ignitions_[i].save();
  }

  void restore(const RunState& state, const RunFiles& /*files*/,
               std::vector<std::string>& /*notes*/) override {
    for (std::size_t i = 0; i < ignitions_.size(); ++i) {
      if (const auto found = state.values.find(key_of(i)); found != state.values.end())
        ignitions_[i].restore(found->second);
    }
  }

  void report(nlohmann::ordered_json& summary) const override {
    for (std::size_t i = 0; i < setup_.materials.size(); ++i) {
      const std::optional<double> time = ignitions_[i].time();
      summary["ignition_time"][setup_.materials[i].name()] = time ? nlohmann::ordered_json(*time) : nullptr;
    }
  }

 private:
  static std::string key_of(std::size_t material) { return fmt::format("ignition {}", material + 1); }

  const Case& setup_;
  int rank_ = 0;
  std::vector<Ignition> ignitions_;
};

}  // namespace

std::unique_ptr<Observer> make_history(const Case& setup, const Model& /*model*/, Mesh& mesh) {
  return std::make_unique<History>(setup, mesh.comm());
}

}  // namespace abut
