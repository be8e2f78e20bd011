// The XDMF description of a run's snapshots, in the forms that both of ParaView's readers accept.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "abut/io/run_files.hpp"
#include "posix_file.hpp"

namespace abut {

// A snapshot, or a piece of one: its cells in one of the two forms, then its fields.
class XdmfGrid {
 public:
  XdmfGrid(std::string file_name, int dimensions, int value_bytes);

  // Both go x, y, z. The datasets hold the places of the faces.
  void add_uniform_cells(const std::array<std::int64_t, 3>& cells, const std::array<std::string, 3>& axes);
  // The fields have that shape, and a cell for each value.
  void add_listed_cells(const Extents& shape, const std::string& points, std::int64_t point_count,
                        const std::string& cells, int index_bytes);
  void add_field(const std::string& name, const std::string& dataset);
  // The dataset is a view, with a last dimension of 3.
  void add_vector(const std::string& name, const std::string& dataset);

  [[nodiscard]] std::string xml(double time) const;
  // Parallel ParaView shares out the pieces of a collection, and cannot cut an unstructured grid.
  [[nodiscard]] static std::string xml_of_pieces(const std::vector<XdmfGrid>& pieces, double time);

 private:
  [[nodiscard]] std::string data_item(const std::string& dimensions, const char* type, int bytes,
                                      const std::string& dataset) const;

  std::string file_name_;
  int dimensions_;
  int value_bytes_;
  bool opened_by_each_rank_ = false;
  Extents field_shape_;  // as the readers are told it
  std::string xml_;
};

// Gives a grid from an earlier release's checkpoint the present form, since ParaView reads no series that
// mixes forms. Any other grid comes back as it is.
std::string upgrade_grid(std::string xml);

// The time series. It is whole at every moment, yet adding a grid does not rewrite the earlier ones: there
// are two copies, and the hidden one is brought up to date and then changes places with the other.
class XdmfSeries {
 public:
  explicit XdmfSeries(std::filesystem::path path);

  // `grids` is the XML of any number of grids.
  void add(const std::string& grids);
  // Forgets every grid. The file follows at the next add().
  void clear();

 private:
  std::filesystem::path path_;
  std::string text_;  // all but the closing tags
  std::unique_ptr<PartialFile> hidden_;
  std::size_t hidden_has_ = 0;  // bytes of text_
  std::size_t shown_has_ = 0;
};

}  // namespace abut
