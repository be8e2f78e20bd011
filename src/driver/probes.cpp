#include "probes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

namespace abut {

Probes::Probes(const OutputSpec& output, ProbePlaces places, const OutputFields& fields, Mesh& mesh)
    : probes_(output.probes),
      places_(std::move(places)),
      fields_(fields),
      mesh_(mesh),
      fine_rows_(output.probe_steps == ProbeSteps::fine && mesh.levels() > 1),
      events_(probes_.size()),
      local_(mesh.levels()),
      sample_(fields.names().size()) {}

std::vector<std::string> Probes::columns() const {
  std::vector<std::string> columns;
  for (const Probe& probe : probes_) {
    for (const std::string& field : fields_.names()) columns.push_back(probe.name + "." + field);
  }
  return columns;
}

void Probes::locate() {
  negative_temperatures_ = 0;
  for (std::vector<Local>& level : local_) level.clear();
  for (std::size_t k = 0; k < probes_.size(); ++k) {
    if (const Patch* patch = mesh_.find(places_.points[k]))
      local_[patch->level].push_back({k, patch, events_[k], {}});
  }
}

double Probes::time_at(int steps, int level) const {
  return start_ + std::ldexp(steps, -level) * dt_;
}

int Probes::sample(const Local& local) {
  return fields_.sample(mesh_, *local.patch, places_.points[local.probe], sample_);
}

void Probes::observe(Events& events, double time) const {
  // The density comes first, and the sound speed follows the pressure.
  const double pressure = sample_[fields_.pressure_index()];
  const double sound_speed = sample_[fields_.pressure_index() + 1];
  // A restart looks again at a moment that has been seen.
  if (!events.arrival.has_seen(time) || events.peak_pressure == -HUGE_VAL)
    events.peak_pressure = std::max(events.peak_pressure, pressure);
  events.arrival.observe(time, pressure, sample_[0] * sound_speed * sound_speed);
}

void Probes::begin_step(double time, double dt) {
  if (probes_.empty()) return;
  start_ = time;
  dt_ = dt;
  locate();
  if (!fine_rows_) return;
  for (std::vector<Local>& level : local_) {
    for (Local& local : level) {
      sample(local);  // not the last row: a regrid may have changed the cell since
      local.trace = sample_;
    }
  }
}

void Probes::end_level_step(int level, int index) {
  for (Local& local : local_[level]) {
    const int negative = sample(local);
    observe(local.events, time_at(index + 1, level));
    if (!fine_rows_) continue;
    negative_temperatures_ += negative;
    local.trace.insert(local.trace.end(), sample_.begin(), sample_.end());
  }
}

// All rows but the last. A cell that takes fewer steps than there are rows is linear in time between them.
void Probes::interpolate(const Local& local, std::size_t rows, std::span<double> values) const {
  const std::size_t fields = sample_.size();
  const std::size_t rows_per_step = rows >> local.patch->level;
  for (std::size_t row = 1; row < rows; ++row) {
    const double* before = &local.trace[row / rows_per_step * fields];
    const double share = static_cast<double>(row % rows_per_step) / static_cast<double>(rows_per_step);
    double* out = &values[((row - 1) * probes_.size() + local.probe) * fields];
    for (std::size_t f = 0; f < fields; ++f) out[f] = std::lerp(before[f], before[fields + f], share);
  }
}

ProbeRows Probes::end_step(double time) {
  ProbeRows result;
  if (probes_.empty()) return result;
  if (dt_ == 0) locate();
  int finest = fine_rows_ && dt_ > 0 ? mesh_.levels() - 1 : 0;
  while (finest > 0 && mesh_.cells(finest) == 0) --finest;
  for (int steps = 1; steps < 1 << finest; ++steps) result.earlier_times.push_back(time_at(steps, finest));
  dt_ = 0;

  // The rows, and after them each probe's events.
  constexpr std::size_t event_size = Arrival::saved_size + 1;
  const std::size_t rows = result.earlier_times.size() + 1;
  const std::size_t row_size = probes_.size() * sample_.size();
  std::vector<double>& shared = result.values;
  shared.resize(rows * row_size + probes_.size() * event_size);
  const auto events_of = [&](std::size_t probe) { return &shared[rows * row_size + probe * event_size]; };
  for (std::vector<Local>& level : local_) {
    for (Local& local : level) {
      negative_temperatures_ += sample(local);
      observe(local.events, time);
      std::ranges::copy(sample_, &shared[(rows - 1) * row_size + local.probe * sample_.size()]);
      *std::ranges::copy(local.events.arrival.save(), events_of(local.probe)).out =
          local.events.peak_pressure;
      if (rows == 1) continue;
      local.trace.insert(local.trace.end(), sample_.begin(), sample_.end());
      interpolate(local, rows, shared);
    }
  }
  // Only one rank has a probe, so the sum is exact; but it would turn -0 into 0 only on several ranks.
  for (double& value : shared) value += 0.0;
  MPI_Allreduce(MPI_IN_PLACE, shared.data(), static_cast<int>(shared.size()), MPI_DOUBLE, MPI_SUM,
                mesh_.comm());
  ++mesh_.traffic().collectives;
  for (std::size_t k = 0; k < probes_.size(); ++k) {
    events_[k].arrival.restore({events_of(k), events_of(k) + Arrival::saved_size});
    events_[k].peak_pressure = events_of(k)[Arrival::saved_size];
  }
  shared.resize(rows * row_size);
  result.negative_temperatures = negative_temperatures_;
  return result;
}

std::string Probes::key_of(const char* event, std::size_t probe) const {
  const auto& [name, position] = probes_[probe];
  const std::string z = mesh_.grid().dimensions() == 3 ? fmt::format(" {}", position[2]) : "";
  return fmt::format("{} {} {}{} {}", event, position[0], position[1], z, name);
}

void Probes::save(RunState& state) const {
  for (std::size_t k = 0; k < probes_.size(); ++k) {
    state.values[key_of("arrival", k)] = events_[k].arrival.save();
    state.values[key_of("peak", k)] = {events_[k].peak_pressure};
  }
}

std::string Probes::restore(const RunState& state, const RunFiles& files) {
  std::vector<double> tabled;
  for (std::size_t k = 0; k < probes_.size(); ++k) {
    const auto arrival = state.values.find(key_of("arrival", k));
    if (arrival == state.values.end()) continue;
    events_[k].arrival.restore(arrival->second);
    if (const auto peak = state.values.find(key_of("peak", k)); peak != state.values.end()) {
      events_[k].peak_pressure = peak->second.at(0);
      continue;
    }
    if (tabled.empty()) tabled = files.probe_maxima();
    events_[k].peak_pressure = tabled[k * sample_.size() + fields_.pressure_index()];
  }
  if (tabled.empty()) return "";
  return fmt::format(
      "this checkpoint is of abut 1.0, which kept no peak_pressure; up to step {} it is taken from the rows "
      "that probes.csv has",
      state.step);
}

void Probes::report(nlohmann::ordered_json& summary) const {
  // An ordered object is searched from its start, so many probes go in through a sorted one.
  nlohmann::json arrivals = nlohmann::json::object();
  nlohmann::json peaks = nlohmann::json::object();
  for (std::size_t k = 0; k < probes_.size(); ++k) {
    const std::optional<double> time = events_[k].arrival.time();
    arrivals[probes_[k].name] = time ? nlohmann::json(*time) : nullptr;
    peaks[probes_[k].name] = events_[k].peak_pressure;
  }
  summary["arrival_time"] = arrivals;
  summary["peak_pressure"] = peaks;
}

}  // namespace abut
