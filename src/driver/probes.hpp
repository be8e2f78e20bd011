// The probes, followed through every step of their cells. Within a coarse step the rank that has a probe's
// cell follows it alone; one reduction at the end shares what it found.
#pragma once

#include "abut/driver/observer.hpp"
#include "events.hpp"
#include "output_fields.hpp"
#include "probe_places.hpp"

namespace abut {

std::unique_ptr<Observer> make_probes(const Case& setup, const Model& model, Mesh& mesh);

class Probes : public Observer {
 public:
  Probes(const Case& setup, const Model& model, Mesh& mesh);

  void begin_step(const CoarseStep& step) override;
  void end_level_step(const LevelStep& step) override;
  void end_step(const AcceptedStep& step, TableRows& out) override;

  [[nodiscard]] std::vector<std::string> probe_columns() const override;
  [[nodiscard]] std::vector<std::string> warnings() const override;

  void save(RunState& state) const override;
  void restore(const RunState& state, const RunFiles& files, std::vector<std::string>& notes) override;
  void report(nlohmann::ordered_json& summary) const override;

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
    std::vector<double> samples;  // for fine rows: the fields at the start and after each step of the cell
  };

  void locate();
  // Leaves the fields in sample_, and returns the negative temperatures among them.
  int sample(const Local& local);
  void observe(Events& events, double time) const;
  void interpolate(const Local& local, std::size_t rows, std::span<double> values) const;
  // A probe that has moved starts afresh.
  [[nodiscard]] std::string key_of(const char* event, std::size_t probe) const;

  const std::vector<Probe>& probes_;
  ProbePlaces places_;
  OutputFields fields_;
  Mesh& mesh_;
  bool fine_rows_;
  std::vector<Events> events_;               // as of the last accepted step; the same on every rank
  std::vector<std::vector<Local>> local_;    // by level
  const std::vector<std::string>& columns_;  // of each probe
  std::vector<std::size_t> chosen_;          // those fields, and then the three that the events need
  std::vector<double> sample_;
  std::int64_t negative_temperatures_ = 0;
  std::optional<CoarseStep> step_;  // that is under way
};

}  // namespace abut
