// A checkpoint's file.
#pragma once

#include <mpi.h>

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "abut/io/run_files.hpp"
#include "block_writer.hpp"

namespace abut {

// What the run has written so far. All but the counts are on rank 0 alone.
struct OutputRecord {
  std::int64_t snapshots = 0;
  std::int64_t last_snapshot_step = -1;
  std::vector<std::string> grids;  // each snapshot's XDMF
  std::string last_history_row;    // tells this run's directory from another's
};

struct Checkpoint::Contents {
  MPI_Comm comm = MPI_COMM_NULL;
  std::string path;
  std::optional<PosixFile> file;
  RunState state;
  OutputRecord output;
  Extents shape;
  std::vector<std::string> field_names;
  // Only rank 0 asks HDF5 where they are: each rank that did would read the whole outline.
  std::map<std::string, DatasetPlace> datasets;
};

// Collective.
void write_checkpoint_file(const Writers& writers, const std::filesystem::path& path, const RunState& state,
                           const OutputRecord& output, const FileLayout& layout, const FieldSet& fields,
                           const std::string& geometry);

}  // namespace abut
