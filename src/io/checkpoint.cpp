#include "checkpoint.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>

#include "abut/physics/errors.hpp"
#include "block_reader.hpp"
#include "file_names.hpp"
#include "mesh_data.hpp"
#include "seal.hpp"
#include "slabs.hpp"
#include "together.hpp"

namespace abut {
namespace {

constexpr std::int64_t checkpoint_format = 1;

// The keys are any text, so they are data and not the names of datasets.
struct FlatValues {
  std::vector<std::string> keys;
  std::vector<std::int64_t> counts;
  std::vector<double> numbers;

  [[nodiscard]] std::map<std::string, std::vector<double>> by_key() const {
    std::map<std::string, std::vector<double>> values;
    std::size_t next = 0;
    for (std::size_t k = 0; k < keys.size(); ++k) {
      std::vector<double>& list = values[keys[k]];
      while (std::ssize(list) < counts.at(k)) list.push_back(numbers.at(next++));
    }
    return values;
  }
};

void write_values(hid_t file, const std::map<std::string, std::vector<double>>& values) {
  FlatValues flat;
  for (const auto& [key, list] : values) {
    flat.keys.push_back(key);
    flat.counts.push_back(std::ssize(list));
    flat.numbers.insert(flat.numbers.end(), list.begin(), list.end());
  }
  hdf5::write_texts(file, "/state/keys", flat.keys);
  hdf5::write_integers(file, "/state/counts", flat.counts);
  hdf5::write_reals(file, "/state/values", flat.numbers);
}

void write_output_record(hid_t file, const OutputRecord& output) {
  hdf5::write_attribute(file, "snapshots", output.snapshots);
  hdf5::write_attribute(file, "last_snapshot_step", output.last_snapshot_step);
  hdf5::write_texts(file, "/state/xdmf_grids", output.grids);
  hdf5::write_text(file, "/state/last_history_row", output.last_history_row);
}

OutputRecord read_output_record(hid_t file) {
  return {hdf5::read_integer_attribute(file, "snapshots"),
          hdf5::read_integer_attribute(file, "last_snapshot_step"),
          hdf5::read_texts(file, "/state/xdmf_grids"), hdf5::read_text(file, "/state/last_history_row")};
}

DatasetPlace place_of(hid_t file, const std::string& path, hid_t type) {
  const hdf5::Handle dataset = hdf5::open_dataset(file, path);
  if (H5Tequal(hdf5::Handle(H5Dget_type(dataset)), type) <= 0)
    throw RunError(fmt::format("the numbers of {} are not of this machine's kind", path));
  const std::vector<hsize_t> shape = hdf5::dimensions_of(dataset);
  return {hdf5::offset_of_values(dataset),
          {shape.begin(), shape.end()},
          static_cast<std::int64_t>(H5Tget_size(type))};
}

// The paths and the types of all that the ranks share out.
std::vector<std::pair<std::string, hid_t>> shared_paths(const std::vector<std::string>& field_names) {
  std::vector<std::pair<std::string, hid_t>> paths{{"/patches/level", H5T_NATIVE_INT32},
                                                   {"/patches/index", H5T_NATIVE_INT64},
                                                   {"/patches/lower", H5T_NATIVE_DOUBLE},
                                                   {"/patches/spacing", H5T_NATIVE_DOUBLE}};
  for (const std::string& name : field_names) paths.emplace_back(field_path(name), H5T_NATIVE_DOUBLE);
  return paths;
}

// `work` throws on every rank alike.
void reading(const std::string& path, const std::function<void()>& work) {
  try {
    work();
  } catch (const RunError& error) {
    throw InputError(fmt::format("cannot read the checkpoint {}: {}", path, error.what()));
  }
}

// Opens the file on every rank.
std::int64_t verified_format(MPI_Comm comm, const std::string& path, std::optional<PosixFile>& file) {
  try {
    together(comm, [&] {
      file.emplace(path, O_RDONLY | O_NONBLOCK);  // a pipe would block
      if (!std::filesystem::is_regular_file(path)) {
        throw InputError(
            fmt::format("{} is not a file; give -restart a checkpoint_*.h5 or the word latest", path));
      }
    });
    return verify_seal(comm, *file, path);
  } catch (const RunError& error) {
    throw InputError(error.what());
  }
}

}  // namespace

void write_checkpoint_file(const Writers& writers, const std::filesystem::path& path, const RunState& state,
                           const OutputRecord& output, const FileLayout& layout, const FieldSet& fields,
                           const std::string& geometry) {
  ParallelFile file;
  file.head = {seal_bytes,
               [](std::int64_t size, std::uint32_t crc) { return make_seal(checkpoint_format, size, crc); }};
  file.begin = [&](hid_t beginning) {
    write_heading(beginning,
                  {"checkpoint", checkpoint_format, state.time, state.step, geometry, state.resolved_case});
    hdf5::create_group(beginning, "/state");
    hdf5::write_integers(beginning, "/state/shape", layout.shape);
    hdf5::write_texts(beginning, "/state/field_names", fields.names);
    write_values(beginning, state.values);
    write_output_record(beginning, output);
  };
  file.datasets = patch_datasets(layout);
  std::ranges::move(field_datasets(layout, fields), std::back_inserter(file.datasets));
  file.write(writers, path);
}

Checkpoint::Checkpoint(MPI_Comm comm, const std::string& path) : contents_(std::make_unique<Contents>()) {
  if (const std::int64_t format = verified_format(comm, path, contents_->file); format > checkpoint_format) {
    throw InputError(fmt::format(
        "{} has checkpoint format version {}, but this abut reads only up to {}; use a newer abut", path,
        format, checkpoint_format));
  }
  Contents& c = *contents_;
  c.comm = comm;
  c.path = path;
  FlatValues values;
  reading(path, [&] {
    on_root(comm, [&] {
      const hdf5::Silence silence;
      const hdf5::Handle access = hdf5::file_access();
      hdf5::check(H5Pset_sieve_buf_size(access, 0));  // or each small dataset would read 64 KiB
      const hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
      c.state = {hdf5::read_real_attribute(file, "time"),
                 hdf5::read_integer_attribute(file, "step"),
                 hdf5::read_text(file, "/case"),
                 {}};
      values = {hdf5::read_texts(file, "/state/keys"), hdf5::read_integers(file, "/state/counts"),
                hdf5::read_reals(file, "/state/values")};
      c.output = read_output_record(file);
      c.shape = hdf5::read_integers(file, "/state/shape");
      c.field_names = hdf5::read_texts(file, "/state/field_names");
      for (const auto& [name, type] : shared_paths(c.field_names))
        c.datasets[name] = place_of(file, name, type);
    });
    const auto share = [&](auto&... lists) { (broadcast(comm, lists), ...); };
    const auto share_values = [&](auto&... numbers) { (broadcast_value(comm, numbers), ...); };
    share(c.state.resolved_case, values.keys, values.counts, values.numbers, c.shape, c.field_names);
    share_values(c.state.time, c.state.step, c.output.snapshots, c.output.last_snapshot_step);
    for (const auto& path_and_type : shared_paths(c.field_names)) {
      DatasetPlace& place = c.datasets[path_and_type.first];
      share(place.shape);
      share_values(place.offset, place.value_bytes);
    }
    together(comm, [&] { c.state.values = values.by_key(); });
  });
}

Checkpoint::Checkpoint(Checkpoint&&) noexcept = default;
Checkpoint& Checkpoint::operator=(Checkpoint&&) noexcept = default;
Checkpoint::~Checkpoint() = default;

const std::string& Checkpoint::path() const {
  return contents_->path;
}

const RunState& Checkpoint::state() const {
  return contents_->state;
}

Extents Checkpoint::shape() const {
  return contents_->shape;
}

std::vector<std::string> Checkpoint::field_names() const {
  return contents_->field_names;
}

std::vector<PatchPlace> Checkpoint::share_of_places() const {
  const Contents& c = *contents_;
  const std::int64_t first = c.shape[0] * rank_in(c.comm) / size_of(c.comm);
  const std::int64_t end = c.shape[0] * (rank_in(c.comm) + 1) / size_of(c.comm);
  const auto read_rows = [&]<class T>(const char* path, std::vector<T>& values) {
    const DatasetPlace& place = c.datasets.at(path);
    Slab rows{Extents(place.shape.size()), place.shape};
    rows.start.at(0) = first;
    rows.count[0] = end - first;
    values.resize(count_values(rows));
    reading(c.path, [&] { read_in_blocks(c.comm, c.file.value(), place, {rows}, values.data()); });
  };
  std::vector<std::int32_t> levels;
  read_rows("/patches/level", levels);
  std::vector<PatchPlace> places(levels.size());
  for (std::size_t p = 0; p < places.size(); ++p) places[p].level = levels[p];
  const auto read_per_axis = [&]<class T>(const char* path, std::array<T, 3> PatchPlace::*member) {
    std::vector<T> values;
    read_rows(path, values);
    for (std::size_t p = 0; p < places.size(); ++p) {
      const std::size_t axes = values.size() / places.size();
      std::copy_n(&values[p * axes], std::min<std::size_t>(axes, 3), (places[p].*member).begin());
    }
  };
  read_per_axis("/patches/index", &PatchPlace::index);
  read_per_axis("/patches/lower", &PatchPlace::lower);
  read_per_axis("/patches/spacing", &PatchPlace::spacing);
  return places;
}

void Checkpoint::read(const std::string& field, const std::vector<Slab>& slabs,
                      std::span<double> local_values) const {
  const Contents& c = *contents_;
  reading(c.path, [&] {
    together(c.comm, [&] {
      if (std::ranges::count(c.field_names, field) == 0)
        throw RunError(fmt::format("it has no field {}", field));
      if (c.datasets.at(field_path(field)).shape != c.shape) throw RunError("its fields differ in shape");
      if (count_values(slabs) > std::ssize(local_values)) throw RunError("there is no room for its values");
    });
    read_in_blocks(c.comm, c.file.value(), c.datasets.at(field_path(field)), slabs, local_values.data());
  });
}

std::optional<Checkpoint> latest_checkpoint(MPI_Comm comm, const std::string& directory,
                                            std::vector<std::string>& notes) {
  std::vector<std::string> paths;
  on_root(comm, [&] {
    for (const NumberedFile& file : checkpoint_files.list(directory)) paths.push_back(file.path);
  });
  broadcast(comm, paths);
  for (; !paths.empty(); paths.pop_back()) {
    try {
      return Checkpoint(comm, paths.back());
    } catch (const DamagedCheckpoint& error) {
      notes.push_back(fmt::format("passing over a checkpoint: {}", error.what()));
    } catch (const InputError& error) {
      throw InputError(fmt::format(
          "{}; it may be whole, so it is not passed over, and nothing has been changed", error.what()));
    }
  }
  return std::nullopt;
}

}  // namespace abut
