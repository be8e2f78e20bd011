// The fields that users see, in snapshots and probes, from those that a cell stores.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "abut/input/field_catalogue.hpp"
#include "abut/io/run_files.hpp"
#include "abut/mesh/mesh.hpp"

namespace abut {

class OutputFields {
 public:
  OutputFields(const Case& setup, const Model& model);

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  // How many a spare buffer has room for.
  [[nodiscard]] std::size_t state_fields() const { return model_.fields.count; }
  [[nodiscard]] std::size_t pressure_index() const { return pressure_index_; }

  // A negative temperature is given as 0 K. These two return how many were, leaving out traces and solids.
  // Sets each field of `out` to the chosen one, from the stored fields.
  std::int64_t derive(const PatchView& stored, std::span<const std::size_t> chosen,
                      const PatchView& out) const;
  // Every field of the patch's cell that holds the point.
  int sample(const Mesh& mesh, const Patch& patch, Point point, std::span<double> out) const;

  // Every field at the point. Collective; every rank gets them.
  [[nodiscard]] std::vector<double> sample(Mesh& mesh, Point point) const;

 private:
  using Field = OutputField;
  using Kind = Field::Kind;

  [[nodiscard]] Pack value(const Field& field, const Cells& cells, const Thermo& thermo, const double* at,
                           std::ptrdiff_t pitch) const;
  [[nodiscard]] int negative_temperatures(const Field& field, const Cells& cells, const Thermo& thermo,
                                          const double* at, std::ptrdiff_t pitch, Mask live) const;

  Model model_;  // with a tight closure, so that what users see is in equilibrium to round-off
  std::vector<Field> fields_;
  std::vector<std::string> names_;
  std::size_t pressure_index_ = 0;
};

FileLayout file_layout(const Grid& grid, const MeshShare& share);

}  // namespace abut
