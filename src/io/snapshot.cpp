// XDMF can show the patches of an adaptive mesh as a grid each, but that takes megabytes of XML a snapshot
// and a minute to open. So the snapshot also lists its cells under /xdmf, and is shown as one unstructured
// grid; in 3D as a few, each with views of its own patches.
#include "snapshot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "together.hpp"
#include "xdmf.hpp"

namespace abut {
namespace {

constexpr const char* points_path = "/xdmf/points";
constexpr const char* cells_path = "/xdmf/cells";

// Each patch has its own corner points, numbered in row-major order.
struct CellCounts {
  explicit CellCounts(const FileLayout& layout)
      : patches(layout.shape[0]),
        corners(1 << layout.dimensions),
        coordinates(std::max(layout.dimensions, 2)) {
    for (int axis = 0; axis < 3; ++axis) {
      cells[axis] = layout.cells_along(axis);
      points[axis] = axis < layout.dimensions ? cells[axis] + 1 : 1;
    }
    // Twelve share out evenly on 2, 3, 4 or 6 ranks.
    constexpr std::int64_t cells_of_a_piece = 1 << 18;
    if (layout.dimensions == 3)
      pieces = std::min(patches,
                        std::clamp<std::int64_t>(patches * cells_per_patch() / cells_of_a_piece, 12, 512));
  }

  [[nodiscard]] std::int64_t cells_per_patch() const { return cells[0] * cells[1] * cells[2]; }
  [[nodiscard]] std::int64_t points_per_patch() const { return points[0] * points[1] * points[2]; }
  [[nodiscard]] std::int64_t all_points() const { return patches * points_per_patch(); }
  [[nodiscard]] std::int64_t first_patch(std::int64_t piece) const { return patches * piece / pieces; }
  [[nodiscard]] std::int64_t largest_piece() const { return (patches + pieces - 1) / pieces; }
  [[nodiscard]] int index_bytes() const {
    return largest_piece() * points_per_patch() <= std::numeric_limits<std::int32_t>::max() ? 4 : 8;
  }

  std::int64_t patches;
  std::int64_t pieces = 1;
  int corners;                          // of a cell
  int coordinates;                      // of a point
  std::array<std::int64_t, 3> cells{};  // of a patch, along each axis
  std::array<std::int64_t, 3> points{};
};

template <class Visitor>
void in_row_major_order(const std::array<std::int64_t, 3>& size, const Visitor& visit) {
  for (std::int64_t k = 0; k < size[2]; ++k) {
    for (std::int64_t j = 0; j < size[1]; ++j) {
      for (std::int64_t i = 0; i < size[0]; ++i) visit(std::array{i, j, k});
    }
  }
}

SharedDataset points_dataset(const FileLayout& layout, const CellCounts& counts) {
  const auto fill = [&layout, counts](std::span<double> values) {
    auto next = values.begin();
    for (const PatchPlace& place : layout.places) {
      in_row_major_order(counts.points, [&](const std::array<std::int64_t, 3>& point) {
        for (int axis = 0; axis < counts.coordinates; ++axis)
          *next++ = axis < layout.dimensions
                        ? place.lower[axis] + static_cast<double>(point[axis]) * place.spacing[axis]
                        : 0;
      });
    }
  };
  return shared_dataset<double>(
      points_path, {counts.all_points(), counts.coordinates},
      rows_of_described_patches(layout, counts.points_per_patch(), counts.coordinates), fill);
}

// Those of the largest piece, which serve every piece.
template <class Index>
SharedDataset cells_dataset(MPI_Comm comm, const CellCounts& counts) {
  const std::int64_t per_patch = counts.cells_per_patch();
  const std::int64_t row = counts.points[0];
  const std::int64_t plane = row * counts.points[1];
  const std::array<std::int64_t, 8> anticlockwise{0,     1,         row + 1,         row,
                                                  plane, plane + 1, plane + row + 1, plane + row};
  const std::int64_t first_patch = counts.largest_piece() * rank_in(comm) / size_of(comm);
  const std::int64_t end_patch = counts.largest_piece() * (rank_in(comm) + 1) / size_of(comm);
  const auto fill = [=](std::span<Index> values) {
    auto next = values.begin();
    for (std::int64_t patch = first_patch; patch < end_patch; ++patch) {
      in_row_major_order(counts.cells, [&](const std::array<std::int64_t, 3>& cell) {
        const std::int64_t first =
            patch * counts.points_per_patch() + cell[2] * plane + cell[1] * row + cell[0];
        for (int c = 0; c < counts.corners; ++c) *next++ = static_cast<Index>(first + anticlockwise[c]);
      });
    }
  };
  const Slab own{{first_patch * per_patch, 0}, {(end_patch - first_patch) * per_patch, counts.corners}};
  return shared_dataset<Index>(cells_path, {counts.largest_piece() * per_patch, counts.corners}, {own}, fill);
}

// XDMF's readers split a dataset's address at colons and spaces.
bool xdmf_can_address(const std::string& name) {
  return std::ranges::all_of(name, [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' || c == '-';
  });
}

// On every rank, wherever the one patch is described.
PatchPlace only_place(MPI_Comm comm, const FileLayout& layout) {
  PatchPlace place = layout.places.empty() ? PatchPlace() : layout.places.front();
  for (auto* values : {&place.lower, &place.spacing})
    MPI_Allreduce(MPI_IN_PLACE, values->data(), 3, MPI_DOUBLE, MPI_SUM, comm);
  return place;
}

// The faces along x, y and z of a 3D mesh that is one cell thick about each axis that the run lacks.
// ParaView's two readers put a 2D mesh in different planes, and the older one reads no cell data for a mesh
// of no thickness.
std::vector<SharedDataset> axis_datasets(MPI_Comm comm, const FileLayout& layout) {
  const PatchPlace place = only_place(comm, layout);
  const double thickness = std::min(place.spacing[0], place.spacing[layout.dimensions - 1]);
  std::vector<SharedDataset> datasets;
  for (int axis = 0; axis < 3; ++axis) {
    const bool real = axis < layout.dimensions;
    const double lower = real ? place.lower[axis] : -thickness / 2;
    const double spacing = real ? place.spacing[axis] : thickness;
    const std::int64_t faces = layout.cells_along(axis) + 1;
    const std::int64_t first = faces * rank_in(comm) / size_of(comm);
    const std::int64_t end = faces * (rank_in(comm) + 1) / size_of(comm);
    const auto fill = [=](std::span<double> values) {
      for (std::int64_t k = first; k < end; ++k) values[k - first] = lower + static_cast<double>(k) * spacing;
    };
    datasets.push_back(shared_dataset<double>(fmt::format("/xdmf/{}", "xyz"[axis]), {faces},
                                              {Slab{{first}, {end - first}}}, fill));
  }
  return datasets;
}

// Adds to a file what ParaView needs, and describes it.
class ParaViewParts {
 public:
  // The file's last datasets are the fields.
  ParaViewParts(ParallelFile& file, const FileLayout& layout, const FieldSet& fields,
                const std::string& file_name)
      : file_(file),
        layout_(layout),
        names_(fields.names),
        first_field_(file.datasets.size() - names_.size()),
        counts_(layout),
        empty_grid_(file_name, layout.dimensions, fields.single_precision ? 4 : 8) {}

  // The older reader cuts a rectilinear grid by itself, if the fields have three dimensions.
  std::string add_uniform_mesh(MPI_Comm comm, double time) {
    const std::vector<SharedDataset> axes = axis_datasets(comm, layout_);
    const Extents shape(layout_.shape.begin() + 1, layout_.shape.end());
    XdmfGrid grid = empty_grid_;
    grid.add_uniform_cells(counts_.cells, {axes[0].path, axes[1].path, axes[2].path});
    for (std::size_t k = 0; k < names_.size(); ++k) {
      grid.add_field(names_[k],
                     layout_.dimensions == 3 ? add_view(alias(k), field(k), shape, 0, 1) : address(k));
    }
    add_velocity(grid, "", {counts_.cells[2], counts_.cells[1], counts_.cells[0]}, 0, 1);
    file_.datasets.insert(file_.datasets.end(), axes.begin(), axes.end());
    return grid.xml(time);
  }

  std::string add_listed_cells(MPI_Comm comm, double time) {
    const SharedDataset points = points_dataset(layout_, counts_);
    const SharedDataset cells = counts_.index_bytes() == 4 ? cells_dataset<std::int32_t>(comm, counts_)
                                                           : cells_dataset<std::int64_t>(comm, counts_);
    file_.datasets.insert(file_.datasets.end(), {points, cells});
    if (layout_.dimensions == 3) {
      std::vector<XdmfGrid> pieces;
      for (std::int64_t piece = 0; piece < counts_.pieces; ++piece)
        pieces.push_back(add_piece(piece, points, cells));
      return XdmfGrid::xml_of_pieces(pieces, time);
    }
    XdmfGrid grid = empty_grid_;
    grid.add_listed_cells(layout_.shape, points.path, counts_.all_points(), cells.path,
                          counts_.index_bytes());
    for (std::size_t k = 0; k < names_.size(); ++k) grid.add_field(names_[k], address(k));
    add_velocity(grid, "", layout_.shape, 0, layout_.shape[0]);
    return grid.xml(time);
  }

 private:
  XdmfGrid add_piece(std::int64_t piece, const SharedDataset& points, const SharedDataset& cells) {
    const std::int64_t first = counts_.first_patch(piece);
    const std::int64_t patches = counts_.first_patch(piece + 1) - first;
    const std::int64_t point_count = patches * counts_.points_per_patch();
    const std::int64_t cell_count = patches * counts_.cells_per_patch();
    const auto own = [&](const std::string& path) { return fmt::format("{}_of_piece_{}", path, piece); };
    Extents shape = layout_.shape;
    shape[0] = patches;
    const std::string own_points = add_view(own(points.path), points, {point_count, counts_.coordinates},
                                            first * counts_.points_per_patch(), point_count);
    const std::string own_cells =
        add_view(own(cells.path), cells, {cell_count, counts_.corners}, 0, cell_count);
    XdmfGrid grid = empty_grid_;
    grid.add_listed_cells(shape, own_points, point_count, own_cells, counts_.index_bytes());
    for (std::size_t k = 0; k < names_.size(); ++k)
      grid.add_field(names_[k], add_view(own(alias(k)), field(k), shape, first, patches));
    add_velocity(grid, own(""), shape, first, patches);
    return grid;
  }

  // As a vector, if the file has all its components.
  void add_velocity(XdmfGrid& grid, const std::string& suffix, Extents shape, std::int64_t first_patch,
                    std::int64_t patches) {
    std::vector<std::string> sources;
    std::size_t k = 0;
    for (int axis = 0; axis < layout_.dimensions; ++axis) {
      k = std::ranges::find(names_, fmt::format("velocity_{}", "xyz"[axis])) - names_.begin();
      if (k == names_.size()) return;
      sources.push_back(field(k).path);
    }
    shape.push_back(3);
    grid.add_vector("velocity", add_view("/xdmf/velocity" + suffix, field(k), shape, first_patch, patches));
    file_.views.back().sources = sources;
    file_.views.back().is_vector = true;
  }

  std::string add_view(const std::string& path, const SharedDataset& source, const Extents& shape,
                       std::int64_t first_row, std::int64_t rows) {
    file_.views.push_back({path,
                           {shape.begin(), shape.end()},
                           source.type,
                           {source.path},
                           source.dimensions,
                           static_cast<hsize_t>(first_row),
                           static_cast<hsize_t>(rows)});
    return path;
  }

  SharedDataset& field(std::size_t k) { return file_.datasets[first_field_ + k]; }
  static std::string alias(std::size_t k) { return fmt::format("/xdmf/field_{}", k); }
  std::string address(std::size_t k) {
    return xdmf_can_address(names_[k]) ? field(k).path : field(k).second_path = alias(k);
  }

  ParallelFile& file_;
  const FileLayout& layout_;
  const std::vector<std::string>& names_;
  std::size_t first_field_;
  CellCounts counts_;
  XdmfGrid empty_grid_;
};

}  // namespace

std::string write_snapshot_file(const Writers& writers, const std::filesystem::path& path,
                                const FileHeading& heading, const FileLayout& layout, const FieldSet& fields,
                                bool adaptive) {
  ParallelFile file;
  file.begin = [&](hid_t beginning) {
    write_heading(beginning, heading);
    hdf5::create_group(beginning, "/xdmf");
  };
  file.datasets = patch_datasets(layout);
  std::ranges::move(field_datasets(layout, fields), std::back_inserter(file.datasets));
  ParaViewParts parts(file, layout, fields, path.filename());
  std::string grid = adaptive || layout.shape[0] > 1 ? parts.add_listed_cells(writers.comm, heading.time)
                                                     : parts.add_uniform_mesh(writers.comm, heading.time);
  file.write(writers, path);
  return grid;
}

}  // namespace abut
