#include "abut/io/stored_cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "abut/io/snapshot_reader.hpp"
#include "abut/physics/errors.hpp"
#include "hdf5.hpp"
#include "mesh_data.hpp"

namespace abut {
namespace {

using Triple = std::array<std::int64_t, 3>;

// Cells from `first` to `last` inclusive.
struct CellRange {
  Triple first{};
  Triple last{};

  [[nodiscard]] std::int64_t size(int axis) const { return last[axis] - first[axis] + 1; }
  [[nodiscard]] std::int64_t count() const { return size(0) * size(1) * size(2); }
  template <class Visitor>
  void for_each(const Visitor& visit) const {
    for (std::int64_t k = first[2]; k <= last[2]; ++k) {
      for (std::int64_t j = first[1]; j <= last[1]; ++j) {
        for (std::int64_t i = first[0]; i <= last[0]; ++i) visit(Triple{i, j, k});
      }
    }
  }
};

class CachedCells : public StoredCells {
 public:
  explicit CachedCells(const std::string& path) : path_(path), index_(path), size_(index_.patch_cells()) {
    heading_ = {index_.dimensions(),    "planar", "", index_.fields(), index_.lower(), index_.upper(),
                index_.finest_spacing()};
    reading([&] {
      const hdf5::Handle access = hdf5::file_access();
      hdf5::check(H5Pset_sieve_buf_size(access, 4096));  // or each short row would cost 64 kB
      file_ = hdf5::Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
      heading_.resolved_case = hdf5::read_text(file_, "/case");
      heading_.geometry = hdf5::read_text_attribute(file_, "geometry", "planar");
    });
    constexpr std::array<Triple, 3> blocks{{{4096, 1, 1}, {128, 32, 1}, {64, 8, 8}}};
    for (int axis = 0; axis < 3; ++axis)
      block_[axis] = std::min(blocks.at(index_.dimensions() - 1)[axis], size_[axis]);
  }

  [[nodiscard]] const Heading& heading() const override { return heading_; }

  void choose(const std::vector<std::string>& fields) override {
    reading([&] {
      for (const std::string& field : fields)
        datasets_.push_back(hdf5::open_dataset(file_, field_path(field)));
    });
  }

  std::span<const StoredCell> within(const std::array<double, 3>& lower,
                                     const std::array<double, 3>& upper) override {
    if (cached_values_ > most_cached_values) {
      cache_.clear();
      cached_values_ = 0;
    }
    found_.clear();
    CellRange finest;
    for (int axis = 0; axis < heading_.dimensions; ++axis) {
      const auto cell_at = [&](double position, double nudge) {
        const double spacing = heading_.finest_spacing[axis];
        const double cells = std::round((heading_.upper[axis] - heading_.lower[axis]) / spacing);
        return static_cast<std::int64_t>(
            std::clamp((position - heading_.lower[axis]) / spacing + nudge, 0.0, cells - 1));
      };
      finest.first[axis] = cell_at(lower[axis], SnapshotReader::on_face);
      finest.last[axis] = std::max(cell_at(upper[axis], -SnapshotReader::on_face), finest.first[axis]);
    }
    is_point_ = lower == upper;
    add_level(0, finest);
    return found_;
  }

 private:
  static constexpr std::size_t most_cached_values = 8 << 20;

  template <class Work>
  void reading(const Work& work) const {
    const hdf5::Silence silence;
    try {
      work();
    } catch (const RunError& error) {
      throw InputError(fmt::format("{} is not a whole abut snapshot ({})", path_, error.what()));
    }
  }

  // `finest` is in cells of the finest level.
  void add_level(int level, const CellRange& finest) {  // NOLINT(misc-no-recursion): once a level
    const int shift = index_.finest_level() - level;
    if (shift < 0)
      throw InputError(fmt::format("{} is not a whole abut snapshot (its patches leave a gap)", path_));
    CellRange places;
    for (int axis = 0; axis < 3; ++axis) {
      places.first[axis] = (finest.first[axis] >> shift) / size_[axis];
      places.last[axis] = (finest.last[axis] >> shift) / size_[axis];
    }
    for (std::int64_t n = 0; n < places.count(); ++n) {
      const Triple place{places.first[0] + n % places.size(0),
                         places.first[1] + n / places.size(0) % places.size(1),
                         places.first[2] + n / places.size(0) / places.size(1)};
      CellRange part;
      for (int axis = 0; axis < 3; ++axis) {
        part.first[axis] = std::max(finest.first[axis], place[axis] * size_[axis] << shift);
        part.last[axis] = std::min(finest.last[axis], ((place[axis] + 1) * size_[axis] << shift) - 1);
      }
      if (const std::optional<std::int64_t> patch = index_.patch_at(level, place)) {
        add_patch(*patch, place, shift, part);
      } else {
        add_level(level + 1, part);
      }
    }
  }

  void add_patch(std::int64_t patch, const Triple& place, int shift, const CellRange& finest) {
    CellRange own;
    for (int axis = 0; axis < 3; ++axis) {
      own.first[axis] = (finest.first[axis] >> shift) - place[axis] * size_[axis];
      own.last[axis] = (finest.last[axis] >> shift) - place[axis] * size_[axis];
    }
    own.for_each([&](const Triple& cell) {
      StoredCell& found = found_.emplace_back(StoredCell{number_of(patch, cell), {}, {1, 1, 1}});
      for (int axis = 0; axis < heading_.dimensions; ++axis) {
        const auto face = [&](std::int64_t index) {
          return heading_.lower[axis] + heading_.finest_spacing[axis] *
                                            static_cast<double>((place[axis] * size_[axis] + index) << shift);
        };
        found.lower[axis] = face(cell[axis]);
        found.upper[axis] = face(cell[axis] + 1);
      }
      found.values = values_of(patch, cell);
    });
  }

  [[nodiscard]] std::int64_t number_of(std::int64_t patch, const Triple& cell) const {
    return ((patch * size_[2] + cell[2]) * size_[1] + cell[1]) * size_[0] + cell[0];
  }

  const double* values_of(std::int64_t patch, const Triple& cell) {
    CellRange block;
    for (int axis = 0; axis < 3; ++axis) {
      block.first[axis] = cell[axis] - cell[axis] % block_[axis];
      block.last[axis] = std::min(block.first[axis] + block_[axis], size_[axis]) - 1;
    }
    auto cached = cache_.find(number_of(patch, block.first));
    if (cached == cache_.end()) {
      // Scattered points must not bring in all of a large file.
      if (is_point_ && index_.cells() * datasets_.size() > most_cached_values)
        return (lone_cell_ = read(patch, {cell, cell})).data();
      cached = cache_.emplace(number_of(patch, block.first), read(patch, block)).first;
      cached_values_ += cached->second.size();
    }
    const std::int64_t offset =
        ((cell[2] - block.first[2]) * block.size(1) + cell[1] - block.first[1]) * block.size(0) + cell[0] -
        block.first[0];
    return &cached->second[offset * datasets_.size()];
  }

  // By cell, and then by field.
  [[nodiscard]] std::vector<double> read(std::int64_t patch, const CellRange& block) const {
    std::vector<hsize_t> start{static_cast<hsize_t>(patch)};
    std::vector<hsize_t> count{1};
    for (int axis = std::max(heading_.dimensions, 2); axis-- > 0;) {
      start.push_back(block.first[axis]);
      count.push_back(block.size(axis));
    }
    std::vector<double> field(block.count());
    std::vector<double> values(field.size() * datasets_.size());
    reading([&] {
      const hdf5::Handle memory(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr));
      for (std::size_t f = 0; f < datasets_.size(); ++f) {
        const hdf5::Handle chosen(H5Dget_space(datasets_[f]));
        if (H5Sget_simple_extent_ndims(chosen) != std::ssize(count))
          throw RunError("its fields do not match its patches");
        hdf5::check(
            H5Sselect_hyperslab(chosen, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
        hdf5::check(H5Dread(datasets_[f], H5T_NATIVE_DOUBLE, memory, chosen, H5P_DEFAULT, field.data()));
        for (std::size_t k = 0; k < field.size(); ++k) values[k * datasets_.size() + f] = field[k];
      }
    });
    return values;
  }

  std::string path_;
  SnapshotReader index_;
  Triple size_;  // of a patch
  Triple block_{};
  Heading heading_;
  hdf5::Handle file_;
  std::vector<hdf5::Handle> datasets_;
  std::unordered_map<std::int64_t, std::vector<double>> cache_;  // by the number of a block's first cell
  std::size_t cached_values_ = 0;
  bool is_point_ = false;
  std::vector<double> lone_cell_;
  std::vector<StoredCell> found_;
};

}  // namespace

std::unique_ptr<StoredCells> open_stored_cells(const std::string& path) {
  return std::make_unique<CachedCells>(path);
}

}  // namespace abut
