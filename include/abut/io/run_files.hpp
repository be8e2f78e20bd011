// Everything that a run reads from and writes to its output directory.
//
// Every function is collective and throws on every rank alike: RunError if a file cannot be written,
// InputError if the directory or a checkpoint cannot be used. Small values are the same on every rank.
#pragma once

#include <mpi.h>

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace abut {

// A dataset's size, or an index into it, with an entry for each of its dimensions.
using Extents = std::vector<std::int64_t>;

// A block of a dataset.
struct Slab {
  Extents start;
  Extents count;
};

struct PatchPlace {
  int level = 0;
  std::array<std::int64_t, 3> index{};  // the patch's place among those of its level, counted in patches
  std::array<double, 3> lower{};
  std::array<double, 3> spacing{};
};

// How the mesh lies in a file, and which parts of it this rank has.
struct FileLayout {
  int dimensions = 1;
  Extents shape;  // patches, ny, nx; or in 3D patches, nz, ny, nx
  // Ascending and perhaps none. A field's local values are its slabs, one after another, each in row-major
  // order.
  std::vector<Slab> slabs;
  // A rank describes the patches of those of its slabs that start at their first cell, in the same order.
  std::vector<PatchPlace> places;

  // Of a patch.
  [[nodiscard]] std::int64_t cells_along(int axis) const {
    return axis < dimensions ? shape[shape.size() - 1 - axis] : 1;
  }
};

struct FieldSet {
  std::vector<std::string> names;
  std::function<void(std::size_t field, std::span<double> local_values)> fill;  // one field at a time
  bool single_precision = false;                                                // in the file
};

// What a checkpoint holds beside the mesh and its fields. Values come back bit for bit.
struct RunState {
  double time = 0;
  std::int64_t step = 0;
  std::string resolved_case;
  std::map<std::string, std::vector<double>> values;  // the driver's own; keys are any text
};

// A checkpoint whose version and checksums have been verified in full.
class Checkpoint {
 public:
  Checkpoint(MPI_Comm comm, const std::string& path);
  Checkpoint(Checkpoint&&) noexcept;
  Checkpoint& operator=(Checkpoint&&) noexcept;
  ~Checkpoint();

  [[nodiscard]] const std::string& path() const;
  [[nodiscard]] const RunState& state() const;
  [[nodiscard]] Extents shape() const;
  [[nodiscard]] std::vector<std::string> field_names() const;
  // An even share of the patches: between them the ranks get each one once.
  [[nodiscard]] std::vector<PatchPlace> share_of_places() const;
  void read(const std::string& field, const std::vector<Slab>& slabs, std::span<double> local_values) const;

 private:
  friend class RunFiles;
  struct Contents;
  std::unique_ptr<Contents> contents_;
};

// The newest whole checkpoint in the directory, if any. Adds a line to `notes` for each damaged one that it
// passes over, and throws at one that cannot be read.
std::optional<Checkpoint> latest_checkpoint(MPI_Comm comm, const std::string& directory,
                                            std::vector<std::string>& notes);

struct RunFilesSetup {
  std::string directory;
  bool overwrite = false;
  // True under `-restart latest` with no whole checkpoint: the directory may hold an attempt that died early.
  bool starting_over = false;
  std::string resolved_case;
  std::vector<std::string> history_columns;  // after step and time
  std::vector<std::string> probe_columns;    // after step and time; none means no probes.csv
  std::string geometry = "planar";
  bool adaptive = false;  // the number of patches may change, so ParaView is shown an unstructured grid
  int writers = 0;        // the ranks that write a file; 0 is one on each node
  std::vector<std::string> tracer_columns{};  // none means no tracers.csv
};

class RunFiles {
 public:
  // Starts a fresh run, or with `resumed` takes the directory back to the moment of that checkpoint.
  RunFiles(MPI_Comm comm, const RunFilesSetup& setup, const Checkpoint* resumed);
  RunFiles(const RunFiles&) = delete;
  RunFiles& operator=(const RunFiles&) = delete;
  ~RunFiles();

  // What the user should be told about the start, such as files that were moved out of the way.
  [[nodiscard]] const std::vector<std::string>& notes() const;
  // Whether the tables have reached this step. After a restart into another directory they have not.
  [[nodiscard]] bool has_row(std::int64_t step) const;
  // Values are read on rank 0 alone. Costs no communication: a failure is thrown by the next collective
  // write. A table that has reached this step is left as it is, and an empty `history` gives no row. `probes`
  // has a row for each of `earlier_times`, which lie within the step, and then the row of `time`.
  void append_rows(std::int64_t step, double time, std::span<const double> history,
                   std::span<const double> probes, std::span<const double> earlier_times = {},
                   std::span<const double> tracers = {});
  // The largest value so far in each of the probes' columns, or -infinity.
  [[nodiscard]] std::vector<double> probe_maxima() const;
  // True on rank 0 once append_rows has failed; the driver then calls flush() on every rank.
  [[nodiscard]] bool rows_failed() const;
  void flush();

  // Writes the next snapshot and brings snapshots.xdmf up to date. Returns its path. A second snapshot of
  // one step replaces the first.
  std::string write_snapshot(std::int64_t step, double time, const FileLayout& layout,
                             const FieldSet& fields);
  // Makes all earlier output durable first. Keeps the checkpoint before this one. Returns its path.
  std::string write_checkpoint(const RunState& state, const FileLayout& layout, const FieldSet& fields);
  void write_summary(const std::string& json);

 private:
  struct Files;
  std::unique_ptr<Files> files_;
};

}  // namespace abut
