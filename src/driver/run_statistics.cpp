#include "run_statistics.hpp"

#include <sys/resource.h>

#include <nlohmann/json.hpp>

namespace abut {

// Counts are summed over the ranks, and times are averaged.
std::vector<RunStatistics::Entry> RunStatistics::totals() const {
  int ranks = 1;
  MPI_Comm_size(mesh_.comm(), &ranks);
  std::vector<Entry> entries{{"", "cell_updates", statistics_.cell_updates},
                             {"seconds", "total", elapsed_seconds() / ranks}};
  for (std::size_t k = 0; k < timer_names.size(); ++k)
    entries.push_back({"seconds", timer_names[k], statistics_.seconds[k] / ranks});
  for (std::size_t k = 0; k < count_names.size(); ++k) {
    entries.push_back(
        {count_names[k].group, count_names[k].name, static_cast<double>(statistics_.counters.values[k])});
  }
  entries.push_back(
      {"repairs", "negative_temperature", static_cast<double>(statistics_.negative_temperatures)});
  std::vector<double> values;
  values.reserve(entries.size());
  for (const Entry& entry : entries) values.push_back(entry.value);
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                mesh_.comm());
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const auto earlier = earlier_.find(entries[k].key());
    entries[k].value = values[k] + (earlier == earlier_.end() ? 0 : earlier->second.at(0));
  }
  return entries;
}

void RunStatistics::save(RunState& state) const {
  for (const Entry& entry : totals()) state.values[entry.key()] = {entry.value};
}

void RunStatistics::restore(const RunState& state) {
  earlier_ = state.values;
}

void RunStatistics::report(nlohmann::ordered_json& summary) const {
  for (const auto& [group, name, value] : totals()) {
    auto& place = group.empty() ? summary[name] : summary[group][name];
    place = group == "seconds" ? nlohmann::ordered_json(value) : nlohmann::ordered_json(std::llround(value));
  }

  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const Traffic& traffic = mesh_.traffic();
  const auto seconds = [&](Timer timer) { return statistics_.seconds[static_cast<std::size_t>(timer)]; };
  const std::array<double, 7> here{
      static_cast<double>(traffic.messages),
      static_cast<double>(traffic.halo_bytes),
      static_cast<double>(traffic.migrated_bytes),
      static_cast<double>(traffic.collectives),
      1024.0 * static_cast<double>(usage.ru_maxrss),
      seconds(Timer::hyperbolic) + seconds(Timer::reaction) + seconds(Timer::closure),
      statistics_.work};
  std::array<double, 7> most{};
  std::array<double, 7> sum{};
  MPI_Allreduce(here.data(), most.data(), here.size(), MPI_DOUBLE, MPI_MAX, mesh_.comm());
  MPI_Allreduce(here.data(), sum.data(), here.size(), MPI_DOUBLE, MPI_SUM, mesh_.comm());
  int ranks = 1;
  MPI_Comm_size(mesh_.comm(), &ranks);
  const auto over_mean = [&](double largest, double total) {
    return total > 0 ? largest * ranks / total : 1;
  };
  summary["parallel"] = {{"messages", std::llround(most[0])},
                         {"halo_bytes", std::llround(most[1])},
                         {"migrated_bytes", std::llround(most[2])},
                         {"collectives", std::llround(most[3])},
                         {"peak_memory", std::llround(most[4])},
                         {"time_imbalance", over_mean(most[5], sum[5])},
                         {"work_imbalance", over_mean(statistics_.critical_work, sum[6])}};
}

}  // namespace abut
