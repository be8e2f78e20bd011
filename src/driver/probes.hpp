// The probes, followed through every step of their cells. Within a coarse step the rank that has a probe's
// cell follows it alone; one reduction at the end shares what it found.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "events.hpp"
#include "output_fields.hpp"
#include "probe_places.hpp"

namespace abut {

// What one coarse step adds to probes.csv.
struct ProbeRows {
  std::vector<double> earlier_times;       // of the rows before the step's end
  std::vector<double> values;              // by row, then probe, then field
  std::int64_t negative_temperatures = 0;  // among this rank's samples
};

class Probes {
 public:
  Probes(const OutputSpec& output, ProbePlaces places, const OutputFields& fields, Mesh& mesh);

  [[nodiscard]] std::vector<std::string> columns() const;
  // Empty if all are well placed.
  [[nodiscard]] const std::string& warning() const { return places_.warning; }

  // Before each try at a coarse step. Forgets what a rejected try saw.
  void begin_step(double time, double dt);
  // After step `index` of the level, if that is not its last within the coarse step.
  void end_level_step(int level, int index);
  // Collective. After the coarse step has been accepted, or before the first.
  ProbeRows end_step(double time);

  void save(RunState& state) const;
  // Collective. Returns what the user should be told, if anything.
  std::string restore(const RunState& state, const RunFiles& files);
  void report(nlohmann::ordered_json& summary) const;

 private:
  struct Events {
    Arrival arrival;
    double peak_pressure = -HUGE_VAL;
  };
  // A probe whose cell is on this rank.
  struct Local {
    std::size_t probe = 0;
    const Patch* patch = nullptr;
    Events events;
    std::vector<double> trace;  // for fine rows: the fields at the start and after each step of the cell
  };

  void locate();
  [[nodiscard]] double time_at(int steps, int level) const;
  // Leaves the fields in sample_, and returns the negative temperatures among them.
  int sample(const Local& local);
  void observe(Events& events, double time) const;
  void interpolate(const Local& local, std::size_t rows, std::span<double> values) const;
  // A probe that has moved starts afresh.
  [[nodiscard]] std::string key_of(const char* event, std::size_t probe) const;

  const std::vector<Probe>& probes_;
  ProbePlaces places_;
  const OutputFields& fields_;
  Mesh& mesh_;
  bool fine_rows_;
  std::vector<Events> events_;             // as of the last accepted step; the same on every rank
  std::vector<std::vector<Local>> local_;  // by level
  std::vector<double> sample_;
  std::int64_t negative_temperatures_ = 0;
  double start_ = 0;
  double dt_ = 0;  // 0 between steps
};

}  // namespace abut
