// Reads chosen cells of a snapshot, on one rank. A file that cannot be used gives an InputError.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace abut {

struct SnapshotCell {
  std::vector<std::int64_t> index;  // into a field's dataset
  std::array<double, 3> lower{};
  std::array<double, 3> spacing{};
};

// An axis that the snapshot lacks spans [0, 1].
class SnapshotReader {
 public:
  explicit SnapshotReader(std::string path);

  [[nodiscard]] int dimensions() const { return dimensions_; }
  [[nodiscard]] const std::array<double, 3>& lower() const { return lower_; }
  [[nodiscard]] const std::array<double, 3>& upper() const { return upper_; }
  [[nodiscard]] const std::array<double, 3>& finest_spacing() const { return spacing_; }
  [[nodiscard]] const std::vector<std::string>& fields() const { return fields_; }
  [[nodiscard]] int finest_level() const { return finest_; }
  [[nodiscard]] const std::array<std::int64_t, 3>& patch_cells() const { return patch_cells_; }
  [[nodiscard]] std::size_t cells() const {
    return patches_.size() * patch_cells_[0] * patch_cells_[1] * patch_cells_[2];
  }
  // The number of the level's patch that has this place, counted in patches, if there is one.
  [[nodiscard]] std::optional<std::int64_t> patch_at(int level,
                                                     const std::array<std::int64_t, 3>& place) const {
    const auto found = patches_.find({level, place[0], place[1], place[2]});
    return found == patches_.end() ? std::nullopt : std::optional(found->second);
  }

  // In finest cells. Within this of a face a point is on it, and belongs to the cell above.
  static constexpr double on_face = 1e-7;
  // None outside the domain.
  [[nodiscard]] std::optional<SnapshotCell> cell_at(std::array<double, 3> point) const;
  [[nodiscard]] std::vector<double> read(const std::string& field,
                                         const std::vector<SnapshotCell>& cells) const;

 private:
  void place_patches(const std::vector<std::int64_t>& levels, const std::vector<double>& corners,
                     const std::vector<double>& spacings);

  std::string path_;
  int dimensions_ = 0;
  int finest_ = 0;
  std::array<std::int64_t, 3> patch_cells_{};  // nx, ny, nz
  std::array<double, 3> lower_{0, 0, 0};
  std::array<double, 3> upper_{1, 1, 1};
  std::array<double, 3> spacing_{1, 1, 1};
  std::vector<std::string> fields_;
  std::map<std::array<std::int64_t, 4>, std::int64_t> patches_;  // by level and place
};

}  // namespace abut
