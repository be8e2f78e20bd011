// A run's costs and counts over all ranks, and over all of its restarts.
#pragma once

#include <map>
#include <nlohmann/json_fwd.hpp>
#include <string>

#include "abut/driver/rank_statistics.hpp"
#include "abut/io/run_files.hpp"
#include "abut/mesh/mesh.hpp"

namespace abut {

class RunStatistics {
 public:
  RunStatistics(const RankStatistics& statistics, Mesh& mesh) : statistics_(statistics), mesh_(mesh) {}

  // Both are collective.
  void save(RunState& state) const;
  void report(nlohmann::ordered_json& summary) const;

  void restore(const RunState& state);

 private:
  struct Entry {
    std::string group;  // empty for the top of the summary
    std::string name;
    double value = 0;

    [[nodiscard]] std::string key() const { return "total " + group + " " + name; }
  };

  [[nodiscard]] std::vector<Entry> totals() const;

  const RankStatistics& statistics_;
  Mesh& mesh_;
  std::map<std::string, std::vector<double>> earlier_;
};

}  // namespace abut
