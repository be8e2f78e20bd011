// The lines that tell the user how a run is going. Whole lines at growing intervals, so that a batch log
// stays short.
#pragma once

#include <string>

#include "abut/mesh/mesh.hpp"

namespace abut {

class ProgressLog {
 public:
  ProgressLog(const Mesh& mesh, double start_time, double end_time);

  // Both print on rank 0 only.
  void say(const std::string& line) const;
  // `updates` are this rank's since it started.
  void step(std::int64_t number, double time, double dt, double updates);

 private:
  const Mesh& mesh_;
  double end_time_;
  int rank_ = 0;
  int ranks_ = 1;
  double interval_ = 1;  // seconds
  double last_seconds_;
  double last_time_;
  double last_updates_ = 0;
};

// Prints each warning on rank 0, and keeps it for the summary. Every rank must give the same ones.
class WarningLog {
 public:
  // `printed` have been shown already.
  WarningLog(MPI_Comm comm, std::vector<std::string> printed);

  // An empty message is none.
  void warn(const std::string& message);
  [[nodiscard]] const std::vector<std::string>& all() const { return warnings_; }

 private:
  int rank_ = 0;
  std::vector<std::string> warnings_;
};

// "12 s", "3.5 min", "2.1 h"
std::string format_duration(double seconds);

}  // namespace abut
