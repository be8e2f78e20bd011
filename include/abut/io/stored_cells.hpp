// The cells of a snapshot of any size, for a run that starts from it. Each rank reads only the blocks that it
// asks about. A file that cannot be used gives an InputError.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace abut {

struct StoredCell {
  std::int64_t number = 0;  // no other cell of the file has it
  std::array<double, 3> lower{};
  std::array<double, 3> upper{};
  const double* values = nullptr;  // of the chosen fields
};

class StoredCells {
 public:
  // An axis that the snapshot lacks spans [0, 1].
  struct Heading {
    int dimensions = 1;
    std::string geometry;
    std::string resolved_case;
    std::vector<std::string> fields;
    std::array<double, 3> lower{};
    std::array<double, 3> upper{};
    std::array<double, 3> finest_spacing{};
  };

  StoredCells() = default;
  StoredCells(const StoredCells&) = delete;
  StoredCells& operator=(const StoredCells&) = delete;
  virtual ~StoredCells() = default;

  [[nodiscard]] virtual const Heading& heading() const = 0;
  // Once, before any cell is asked for.
  virtual void choose(const std::vector<std::string>& fields) = 0;
  // The cells that overlap the box, or for a point the one that holds it, in an order that depends on the
  // file alone. A box beyond the domain gets the cells at its edge. Valid until the next call.
  virtual std::span<const StoredCell> within(const std::array<double, 3>& lower,
                                             const std::array<double, 3>& upper) = 0;
};

std::unique_ptr<StoredCells> open_stored_cells(const std::string& path);

}  // namespace abut
