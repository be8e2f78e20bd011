// Keeps the user informed, and able to stop, while a slow initial state is painted.
#pragma once

#include <mpi.h>

#include <cstdint>

namespace abut {

class PaintingWatch {
 public:
  explicit PaintingWatch(MPI_Comm comm);

  // As MeshOptions::watch_painting. A quick painting is silent, and ends before a signal is answered.
  bool operator()(std::int64_t painted_cells, double share_of_pass);

 private:
  int rank_ = 0;
  double start_;  // as elapsed_seconds()
  double next_line_;
};

}  // namespace abut
