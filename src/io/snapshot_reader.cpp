#include "abut/io/snapshot_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "abut/physics/errors.hpp"
#include "hdf5.hpp"

namespace abut {
namespace {

constexpr std::int64_t newest_version = 1;
constexpr std::int64_t deepest_level = 30;

// Opens the file for `use`, and blames it for any failure.
template <class Use>
void with_file(const std::string& path, const Use& use) {
  const hdf5::Silence silence;
  try {
    use(hdf5::Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, hdf5::file_access())));
  } catch (const RunError& error) {
    throw InputError(fmt::format("{} is not a whole abut snapshot ({})", path, error.what()));
  }
}

std::vector<std::string> field_names(hid_t file) {
  std::vector<std::string> names;
  const auto add = [](hid_t /*group*/, const char* name, const H5L_info_t* /*link*/, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  hdf5::check(
      H5Literate_by_name(file, "/fields", H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names, H5P_DEFAULT));
  const std::array<std::string_view, 6> first{"density",    "velocity_x", "velocity_y",
                                              "velocity_z", "pressure",   "sound_speed"};
  std::ranges::stable_sort(names, {},
                           [&](const std::string& name) { return std::ranges::find(first, name); });
  return names;
}

}  // namespace

SnapshotReader::SnapshotReader(std::string path) : path_(std::move(path)) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path_, ignored)) {
    throw InputError(fmt::format("{} is a directory; name one of its snapshot_NNNN.h5 files", path_));
  }
  if (!std::filesystem::is_regular_file(path_, ignored)) throw InputError(path_ + ": no such file");
  with_file(path_, [&](hid_t file) {
    if (const std::string kind = hdf5::read_text_attribute(file, "kind", "snapshot"); kind != "snapshot") {
      throw InputError(fmt::format("{} is a {}, not a snapshot", path_, kind));
    }
    if (const auto version = hdf5::read_integer_attribute(file, "format_version"); version > newest_version) {
      throw InputError(fmt::format("{} has format version {}, and this abut reads up to {}: use a newer one",
                                   path_, version, newest_version));
    }
    fields_ = field_names(file);
    if (fields_.empty()) throw RunError("it has no fields");
    const auto shape = hdf5::dimensions_of(hdf5::open_dataset(file, "/fields/" + fields_.front()));
    const auto levels = hdf5::read_integers(file, "/patches/level");
    if (shape.size() < 3 || shape.size() > 4 || shape[0] != levels.size() ||
        std::ranges::count(shape, 0) > 0) {
      throw RunError("its fields do not match its patches");
    }
    patch_cells_.fill(1);
    std::copy(shape.rbegin(), shape.rend() - 1, patch_cells_.begin());
    place_patches(levels, hdf5::read_reals(file, "/patches/lower"),
                  hdf5::read_reals(file, "/patches/spacing"));
    if ((dimensions_ == 3) != (shape.size() == 4)) throw RunError("its fields do not match its patches");
  });
}

void SnapshotReader::place_patches(const std::vector<std::int64_t>& levels,
                                   const std::vector<double>& corners, const std::vector<double>& spacings) {
  const std::size_t axes = corners.size() / levels.size();
  const auto [least, most] = std::ranges::minmax(levels);
  if (axes < 1 || axes > 3 || spacings.size() != corners.size() || least < 0 || most > deepest_level ||
      !std::ranges::all_of(spacings, [](double spacing) { return spacing > 0; })) {
    throw RunError("its patches are not those of a mesh");
  }
  dimensions_ = static_cast<int>(axes);
  finest_ = static_cast<int>(most);
  const auto width = [&](std::size_t at) {
    return spacings[at] * static_cast<double>(patch_cells_.at(at % axes));
  };
  for (std::size_t axis = 0; axis < axes; ++axis) {
    spacing_.at(axis) = std::ldexp(spacings[axis], static_cast<int>(levels[0] - most));
    lower_.at(axis) = upper_.at(axis) = corners[axis];
    for (std::size_t at = axis; at < corners.size(); at += axes) {
      lower_.at(axis) = std::min(lower_.at(axis), corners[at]);
      upper_.at(axis) = std::max(upper_.at(axis), corners[at] + width(at));
    }
  }
  for (std::size_t patch = 0; patch < levels.size(); ++patch) {
    std::array<std::int64_t, 4> key{levels[patch]};
    for (std::size_t axis = 0; axis < axes; ++axis) {
      const std::size_t at = patch * axes + axis;
      key.at(1 + axis) = std::llround((corners[at] - lower_.at(axis)) / width(at));
    }
    patches_[key] = static_cast<std::int64_t>(patch);
  }
}

std::optional<SnapshotCell> SnapshotReader::cell_at(std::array<double, 3> point) const {
  std::array<std::int64_t, 3> finest{};
  for (int axis = 0; axis < dimensions_; ++axis) {
    const double count = std::round((upper_[axis] - lower_[axis]) / spacing_[axis]);
    const double place = (point[axis] - lower_[axis]) / spacing_[axis];
    if (!(place >= -on_face && place <= count + on_face)) return std::nullopt;
    finest[axis] = static_cast<std::int64_t>(std::min(place + on_face, count - 1));
  }
  for (int level = 0; level <= finest_; ++level) {
    std::array<std::int64_t, 3> index{};
    std::array<std::int64_t, 4> key{level};
    for (int axis = 0; axis < dimensions_; ++axis) {
      index[axis] = finest[axis] >> (finest_ - level);
      key[1 + axis] = index[axis] / patch_cells_[axis];
    }
    const auto patch = patches_.find(key);
    if (patch == patches_.end()) continue;

    SnapshotCell cell{{patch->second}, lower_, spacing_};
    for (int axis = std::max(dimensions_, 2); axis-- > 0;)
      cell.index.push_back(index[axis] % patch_cells_[axis]);
    for (int axis = 0; axis < dimensions_; ++axis) {
      cell.spacing[axis] = std::ldexp(spacing_[axis], finest_ - level);
      cell.lower[axis] += static_cast<double>(index[axis]) * cell.spacing[axis];
    }
    return cell;
  }
  throw InputError(fmt::format("{} is not a whole abut snapshot (its patches leave a gap)", path_));
}

std::vector<double> SnapshotReader::read(const std::string& field,
                                         const std::vector<SnapshotCell>& cells) const {
  std::vector<double> values(cells.size());
  std::vector<hsize_t> coordinates;
  for (const SnapshotCell& cell : cells)
    coordinates.insert(coordinates.end(), cell.index.begin(), cell.index.end());
  with_file(path_, [&](hid_t file) {
    const hdf5::Handle dataset = hdf5::open_dataset(file, "/fields/" + field);
    if (hdf5::dimensions_of(dataset).size() != (dimensions_ == 3 ? 4 : 3))
      throw RunError(field + " does not match its patches");
    const hdf5::Handle chosen(H5Dget_space(dataset));
    const hsize_t count = cells.size();
    hdf5::check(H5Sselect_elements(chosen, H5S_SELECT_SET, count, coordinates.data()));
    const hdf5::Handle memory(H5Screate_simple(1, &count, nullptr));
    hdf5::check(H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, chosen, H5P_DEFAULT, values.data()));
  });
  return values;
}

}  // namespace abut
