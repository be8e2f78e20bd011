// Keeps the user informed, and able to stop, while a slow initial state is painted.
#pragma once

#include <mpi.h>

namespace abut {

class PaintingWatch {
 public:
  explicit PaintingWatch(MPI_Comm comm);

  // As MeshOptions::watch_painting. A quick painting is silent, and ends before a signal is answered.
  bool operator()(double share_of_pass);

 private:
  int rank_ = 0;
  double start_;  // as elapsed_seconds()
  double next_line_;
};

}  // namespace abut
