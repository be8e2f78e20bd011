// What is recorded after every coarse step: the history, the probes, and the events found in them.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "events.hpp"
#include "probes.hpp"
#include "stepper.hpp"

namespace abut {

class Monitors {
 public:
  Monitors(const Case& setup, const Fields& stored, const OutputFields& fields, Mesh& mesh,
           RankStatistics& statistics);

  [[nodiscard]] std::vector<std::string> history_columns() const;
  [[nodiscard]] std::vector<std::string> probe_columns() const { return probes_.columns(); }
  [[nodiscard]] Probes& probes() { return probes_; }

  // Collective.
  void record(const GlobalDiagnostics& diagnostics, std::int64_t step, double time, double dt,
              RunFiles& files);

  void save(RunState& state) const;
  // Collective. Returns what the user should be told, if anything.
  std::string restore(const RunState& state, const RunFiles& files);
  void report(nlohmann::ordered_json& summary) const;

 private:
  const Case& setup_;
  RankStatistics& statistics_;
  int rank_ = 0;
  std::vector<Ignition> ignitions_;
  Probes probes_;
};

}  // namespace abut
