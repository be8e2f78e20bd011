#include "probes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

namespace abut {

std::unique_ptr<Observer> make_probes(const Case& setup, const Model& model, Mesh& mesh) {
  return std::make_unique<Probes>(setup, model, mesh);
}

Probes::Probes(const Case& setup, const Model& model, Mesh& mesh)
    : probes_(setup.output.probes),
      places_(place_probes(setup, model.fields, mesh)),
      fields_(setup, model),
      mesh_(mesh),
      fine_rows_(setup.output.probe_steps == ProbeSteps::fine && mesh.levels() > 1),
      events_(probes_.size()),
      local_(mesh.levels()),
      columns_(setup.output.probe_fields) {
  for (const std::string& name : columns_) chosen_.push_back(fields_.number_of(name));
  for (const char* name : {"density", "pressure", "sound_speed"}) chosen_.push_back(fields_.number_of(name));
  sample_.resize(chosen_.size());
}

std::vector<std::string> Probes::probe_columns() const {
  std::vector<std::string> columns;
  for (const Probe& probe : probes_) {
    for (const std::string& field : columns_) columns.push_back(probe.name + "." + field);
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

std::vector<std::string> Probes::warnings() const {
  return places_.warning.empty() ? std::vector<std::string>() : std::vector{places_.warning};
}

int Probes::sample(const Local& local) {
  return fields_.sample(mesh_, *local.patch, places_.points[local.probe], chosen_, sample_);
}

void Probes::observe(Events& events, double time) const {
  const double density = sample_[columns_.size()];
  const double pressure = sample_[columns_.size() + 1];
  const double sound_speed = sample_[columns_.size() + 2];
  // A restart looks again at a moment that has been seen.
  if (!events.arrival.has_seen(time) || events.peak_pressure == -HUGE_VAL)
    events.peak_pressure = std::max(events.peak_pressure, pressure);
  events.arrival.observe(time, pressure, density * sound_speed * sound_speed);
}

void Probes::begin_step(const CoarseStep& step) {
  if (probes_.empty()) return;
  step_ = step;
  locate();
  if (!fine_rows_) return;
  for (std::vector<Local>& level : local_) {
    for (Local& local : level) {
      sample(local);  // not the last row: a regrid may have changed the cell since
      local.samples = sample_;
    }
  }
}

void Probes::end_level_step(const LevelStep& step) {
  if (step.is_last()) return;  // end_step() sees that state
  for (Local& local : local_[step.level]) {
    const int negative = sample(local);
    observe(local.events, step.end_time());
    if (!fine_rows_) continue;
    negative_temperatures_ += negative;
    local.samples.insert(local.samples.end(), sample_.begin(), sample_.end());
  }
}

// All rows but the last. A cell that takes fewer steps than there are rows is linear in time between them.
void Probes::interpolate(const Local& local, std::size_t rows, std::span<double> values) const {
  const std::size_t fields = sample_.size();
  const std::size_t columns = columns_.size();
  const std::size_t rows_per_step = rows >> local.patch->level;
  for (std::size_t row = 1; row < rows; ++row) {
    const double* before = &local.samples[row / rows_per_step * fields];
    const double share = static_cast<double>(row % rows_per_step) / static_cast<double>(rows_per_step);
    double* out = &values[((row - 1) * probes_.size() + local.probe) * columns];
    for (std::size_t f = 0; f < columns; ++f)
      out[f] = share == 0 ? before[f] : std::lerp(before[f], before[fields + f], share);
  }
}

void Probes::end_step(const AcceptedStep& step, TableRows& out) {
  if (probes_.empty()) return;
  if (const std::optional<CoarseStep> taken = std::exchange(step_, std::nullopt); !taken) {
    locate();
  } else if (fine_rows_) {
    int finest = mesh_.levels() - 1;
    while (finest > 0 && mesh_.cells(finest) == 0) --finest;
    for (LevelStep fine{*taken, finest, 0}; !fine.is_last(); ++fine.index)
      out.earlier_times.push_back(fine.end_time());
  }

  // The rows, and after them each probe's events.
  constexpr std::size_t event_size = Arrival::saved_size + 1;
  const std::size_t rows = out.earlier_times.size() + 1;
  const std::size_t row_size = probes_.size() * columns_.size();
  std::vector<double>& shared = out.probes;
  shared.resize(rows * row_size + probes_.size() * event_size);
  const auto events_of = [&](std::size_t probe) { return &shared[rows * row_size + probe * event_size]; };
  for (std::vector<Local>& level : local_) {
    for (Local& local : level) {
      negative_temperatures_ += sample(local);
      observe(local.events, step.time);
      std::copy_n(sample_.begin(), columns_.size(),
                  &shared[(rows - 1) * row_size + local.probe * columns_.size()]);
      *std::ranges::copy(local.events.arrival.save(), events_of(local.probe)).out =
          local.events.peak_pressure;
      if (rows == 1) continue;
      local.samples.insert(local.samples.end(), sample_.begin(), sample_.end());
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
  out.negative_temperatures += negative_temperatures_;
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

void Probes::restore(const RunState& state, const RunFiles& files, std::vector<std::string>& notes) {
  std::vector<double> tabled;
  for (std::size_t k = 0; k < probes_.size(); ++k) {
    const auto arrival = state.values.find(key_of("arrival", k));
    if (arrival == state.values.end()) continue;
    events_[k].arrival.restore(arrival->second);
    if (const auto peak = state.values.find(key_of("peak", k)); peak != state.values.end()) {
      events_[k].peak_pressure = peak->second.at(0);
      continue;
    }
    const std::size_t column = std::ranges::find(columns_, "pressure") - columns_.begin();
    if (column == columns_.size()) continue;
    if (tabled.empty()) tabled = files.probe_maxima();
    events_[k].peak_pressure = tabled[k * columns_.size() + column];
  }
  if (tabled.empty()) return;
  notes.push_back(fmt::format(
      "this checkpoint is of abut 1.0, which kept no peak_pressure; up to step {} it is taken from the rows "
      "that probes.csv has",
      state.step));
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
