// The fields that users see, in snapshots and probes, from those that a cell stores.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "abut/input/field_catalogue.hpp"
#include "abut/io/run_files.hpp"
#include "abut/mesh/mesh.hpp"
#include "peaks.hpp"

namespace abut {

class OutputFields {
 public:
  OutputFields(const Case& setup, const Model& model);

  // The usual ones, and then the others that the case asks for.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const OutputField& field(std::size_t number) const { return fields_[number]; }
  [[nodiscard]] std::size_t number_of(const std::string& name) const {
    return std::ranges::find(names_, name) - names_.begin();
  }
  // How many a spare buffer has room for.
  [[nodiscard]] std::size_t state_fields() const { return model_.fields.count; }

  // Collective. Before the chosen fields are derived for any patch.
  void prepare(Mesh& mesh, std::span<const std::size_t> chosen) const;
  // A negative temperature is given as 0 K. These three return how many were, leaving out traces and solids.
  // Sets each field of `out` to the chosen one.
  std::int64_t derive(Mesh& mesh, Patch& patch, std::span<const std::size_t> chosen,
                      const PatchView& out) const;
  // The same from the stored fields alone, which do not give the vorticity.
  std::int64_t derive(const PatchView& stored, std::span<const std::size_t> chosen,
                      const PatchView& out) const;
  // Those of the patch's cell that holds the point.
  int sample(const Mesh& mesh, const Patch& patch, Point point, std::span<const std::size_t> chosen,
             std::span<double> out) const;

  // The usual fields at the point. Collective; every rank gets them.
  [[nodiscard]] std::vector<double> sample(Mesh& mesh, Point point) const;

 private:
  using Field = OutputField;
  using Kind = Field::Kind;

  [[nodiscard]] Pack value(const Field& field, const Cells& cells, const Thermo& thermo, const double* at,
                           std::ptrdiff_t pitch) const;
  [[nodiscard]] Pack temperature(int i, const Cells& cells, const Thermo& thermo) const;
  [[nodiscard]] int negative_temperatures(const Field& field, const Cells& cells, const Thermo& thermo,
                                          const double* at, std::ptrdiff_t pitch, Mask live) const;

  Model model_;  // with a tight closure, so that what users see is in equilibrium to round-off
  std::vector<Field> fields_;
  std::vector<std::string> names_;
  PeakRecords records_;
};

FileLayout file_layout(const Grid& grid, const MeshShare& share);

}  // namespace abut
