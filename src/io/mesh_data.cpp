#include "mesh_data.hpp"

#include <algorithm>

#include "abut/physics/errors.hpp"
#include "slabs.hpp"

namespace abut {
namespace {

template <class T>
using PerAxis = std::array<T, 3> PatchPlace::*;

template <class T>
SharedDataset per_axis_dataset(const FileLayout& layout, const char* path, PerAxis<T> member) {
  const int axes = layout.dimensions;
  return shared_dataset<T>(path, {layout.shape[0], axes}, rows_of_described_patches(layout, 1, axes),
                           [&layout, axes, member](std::span<T> values) {
                             auto next = values.begin();
                             for (const PatchPlace& place : layout.places) {
                               next = std::copy_n((place.*member).begin(), axes, next);
                             }
                           });
}

}  // namespace

void write_heading(hid_t file, const FileHeading& heading) {
  hdf5::write_attribute(file, "format_version", heading.format_version);
  hdf5::write_attribute(file, "kind", heading.kind);
  hdf5::write_attribute(file, "geometry", heading.geometry);
  hdf5::write_attribute(file, "time", heading.time);
  hdf5::write_attribute(file, "step", heading.step);
  hdf5::write_text(file, "/case", heading.resolved_case);
  hdf5::create_group(file, "/patches");
  hdf5::create_group(file, "/fields");
}

std::vector<SharedDataset> patch_datasets(const FileLayout& layout) {
  const auto fill_levels = [&layout](std::span<std::int32_t> levels) {
    if (levels.size() != layout.places.size())
      throw RunError("the patches and their places differ in number");
    std::ranges::transform(layout.places, levels.begin(), &PatchPlace::level);
  };
  return {shared_dataset<std::int32_t>("/patches/level", {layout.shape[0]},
                                       rows_of_described_patches(layout, 1, 0), fill_levels),
          per_axis_dataset(layout, "/patches/index", &PatchPlace::index),
          per_axis_dataset(layout, "/patches/lower", &PatchPlace::lower),
          per_axis_dataset(layout, "/patches/spacing", &PatchPlace::spacing)};
}

std::vector<SharedDataset> field_datasets(const FileLayout& layout, const FieldSet& fields) {
  std::vector<SharedDataset> datasets;
  for (std::size_t field = 0; field < fields.names.size(); ++field) {
    const auto fill = [&fields, field](std::span<double> values) { fields.fill(field, values); };
    const auto fill_rounded = [fill](std::span<float> values) {
      std::vector<double> exact(values.size());
      fill(exact);
      std::ranges::transform(exact, values.begin(), [](double value) { return static_cast<float>(value); });
    };
    const std::string path = field_path(fields.names[field]);
    datasets.push_back(fields.single_precision
                           ? shared_dataset<float>(path, layout.shape, layout.slabs, fill_rounded)
                           : shared_dataset<double>(path, layout.shape, layout.slabs, fill));
  }
  return datasets;
}

std::string field_path(const std::string& name) {
  std::string path = "/fields/";
  for (const char c : name) path += c == '/' ? "%2F" : std::string(1, c);
  return path;
}

std::vector<Slab> rows_of_described_patches(const FileLayout& layout, std::int64_t rows,
                                            std::int64_t columns) {
  std::vector<Slab> described;
  for (const Slab& slab : layout.slabs) {
    if (count_values(slab) == 0 || *std::max_element(slab.start.begin() + 1, slab.start.end()) > 0) continue;
    const std::int64_t first = slab.start[0] * rows;
    const std::int64_t count = slab.count[0] * rows;
    described.push_back(columns > 0 ? Slab{{first, 0}, {count, columns}} : Slab{{first}, {count}});
  }
  return described;
}

}  // namespace abut
