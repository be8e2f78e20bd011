#include "xdmf.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <string_view>
#include <utility>

#include "slabs.hpp"

namespace abut {
namespace {

constexpr std::string_view opening = R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0">
<Domain>
<Grid Name="snapshots" GridType="Collection" CollectionType="Temporal">
)";
constexpr std::string_view closing = "</Grid>\n</Domain>\n</Xdmf>\n";

constexpr std::string_view collection_opening =
    "<Grid Name=\"mesh\" GridType=\"Collection\" CollectionType=\"Spatial\">\n";
// Without this domain, XDMF 2 opens a file with MPI-IO: it hangs unless all ranks read alike, and reads no
// view. XDMF 3 knows no domains, and passes over a CDATA section. The comment tells the snapshots apart: XDMF
// 2 keeps the last one's cells if an item's first node is the same.
std::string serial_mark(std::string_view file_name) {
  return fmt::format("<!--{}--><![CDATA[SERIAL:]]>", file_name);
}

std::string piece_opening(std::size_t number) {
  return fmt::format("<Grid Name=\"piece {}\" GridType=\"Uniform\">\n", number);
}

std::string time_element(double time) {
  return fmt::format(" <Time Value=\"{}\"/>\n", time);
}

std::string as_attribute_value(const std::string& text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("&<>\"\t\n\r").find(c) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    } else {
      escaped += static_cast<unsigned char>(c) < ' ' ? '?' : c;  // XML has no way to write these
    }
  }
  return escaped;
}

// Not an origin and a spacing, which VisIt takes as x, y, z and ParaView as z, y, x. Both arguments go x, y,
// z.
std::string rectilinear_mesh(const std::array<std::int64_t, 3>& faces,
                             const std::array<std::string, 3>& items) {
  return fmt::format(
      " <Topology TopologyType=\"3DRectMesh\" Dimensions=\"{} {} {}\"/>\n"
      " <Geometry GeometryType=\"VXVYVZ\">\n  {}\n  {}\n  {}\n </Geometry>\n",
      faces[2], faces[1], faces[0], items[0], items[1], items[2]);
}

// Reads on to the next three numbers that follow `lead`, which are for z, y and x.
template <class T>
std::array<T, 3> read_triple(const std::string& xml, std::string_view lead, std::size_t& at) {
  at = xml.find(lead, at) + lead.size();
  std::array<T, 3> triple{};
  const char* next = &xml[at - 1];
  for (int axis = 2; axis >= 0; --axis)
    next = std::from_chars(next + 1, xml.data() + xml.size(), triple[axis]).ptr;
  return triple;
}

// Release 1.0 gave a uniform mesh an origin and a spacing.
std::string with_listed_faces(std::string xml) {
  const std::size_t start = xml.find(" <Topology TopologyType=\"3DCoRectMesh\"");
  std::size_t at = start;
  const auto faces = read_triple<std::int64_t>(xml, "Dimensions=\"", at);
  const auto origin = read_triple<double>(xml, "Format=\"XML\">", at);
  const auto spacing = read_triple<double>(xml, "Format=\"XML\">", at);
  std::array<std::string, 3> items;
  for (int axis = 0; axis < 3; ++axis) {
    items[axis] = fmt::format(R"(<DataItem Dimensions="{}" NumberType="Float" Precision="8" Format="XML">)",
                              faces[axis]);
    for (std::int64_t k = 0; k < faces[axis]; ++k)
      items[axis] += fmt::format("{}\n", origin[axis] + static_cast<double>(k) * spacing[axis]);
    items[axis] += "</DataItem>";
  }
  constexpr std::string_view end = "</Geometry>\n";
  return xml.replace(start, xml.find(end, at) + end.size() - start, rectilinear_mesh(faces, items));
}

}  // namespace

std::string upgrade_grid(std::string xml) {
  if (xml.find("TopologyType=\"3DCoRectMesh\"") != std::string::npos)
    return with_listed_faces(std::move(xml));
  if (xml.find("NodesPerElement=") == std::string::npos || xml.find("SERIAL:") != std::string::npos)
    return xml;
  constexpr std::string_view lead = "Format=\"HDF\">";
  for (std::size_t at = xml.find(lead); at != std::string::npos; at = xml.find(lead, at + 1))
    xml.insert(at + lead.size(),
               serial_mark(xml.substr(at + lead.size(), xml.find(':', at) - at - lead.size())));
  if (xml.find("TopologyType=\"Hexahedron\"") == std::string::npos) return xml;
  const std::size_t time = xml.find(" <Time ");
  const std::size_t cells = xml.find(" <Topology ");
  return fmt::format("{}{}{}{}</Grid>\n", collection_opening, xml.substr(time, cells - time),
                     piece_opening(0), xml.substr(cells));
}

XdmfGrid::XdmfGrid(std::string file_name, int dimensions, int value_bytes)
    : file_name_(std::move(file_name)), dimensions_(dimensions), value_bytes_(value_bytes) {}

std::string XdmfGrid::data_item(const std::string& dimensions, const char* type, int bytes,
                                const std::string& dataset) const {
  return fmt::format(
      R"(<DataItem Dimensions="{}" NumberType="{}" Precision="{}" Format="HDF">{}{}:{}</DataItem>)",
      dimensions, type, bytes, opened_by_each_rank_ ? serial_mark(file_name_) : "", file_name_, dataset);
}

void XdmfGrid::add_uniform_cells(const std::array<std::int64_t, 3>& cells,
                                 const std::array<std::string, 3>& axes) {
  opened_by_each_rank_ = dimensions_ == 3;
  field_shape_ = {cells[2], cells[1], cells[0]};
  const std::array faces{cells[0] + 1, cells[1] + 1, cells[2] + 1};
  std::array<std::string, 3> items;
  for (int axis = 0; axis < 3; ++axis)
    items[axis] = data_item(std::to_string(faces[axis]), "Float", 8, axes[axis]);
  xml_ += rectilinear_mesh(faces, items);
}

void XdmfGrid::add_listed_cells(const Extents& shape, const std::string& points, std::int64_t point_count,
                                const std::string& cells, int index_bytes) {
  opened_by_each_rank_ = true;
  field_shape_ = shape;
  const std::int64_t cell_count = count_values(Slab{{}, shape});
  constexpr std::array kinds{"Polyline", "Quadrilateral", "Hexahedron"};
  const int corners = 1 << dimensions_;
  const std::string_view axes = dimensions_ == 3 ? "XYZ" : "XY";
  xml_ += fmt::format(
      " <Topology TopologyType=\"{}\" NodesPerElement=\"{}\" NumberOfElements=\"{}\">{}</Topology>\n",
      kinds.at(dimensions_ - 1), corners, cell_count,
      data_item(fmt::format("{} {}", cell_count, corners), "Int", index_bytes, cells));
  xml_ += fmt::format(" <Geometry GeometryType=\"{}\">{}</Geometry>\n", axes,
                      data_item(fmt::format("{} {}", point_count, axes.size()), "Float", 8, points));
}

void XdmfGrid::add_field(const std::string& name, const std::string& dataset) {
  xml_ +=
      fmt::format(" <Attribute Name=\"{}\" AttributeType=\"Scalar\" Center=\"Cell\">{}</Attribute>\n",
                  as_attribute_value(name),
                  data_item(fmt::format("{}", fmt::join(field_shape_, " ")), "Float", value_bytes_, dataset));
}

void XdmfGrid::add_vector(const std::string& name, const std::string& dataset) {
  opened_by_each_rank_ = true;
  xml_ += fmt::format(
      " <Attribute Name=\"{}\" AttributeType=\"Vector\" Center=\"Cell\">{}</Attribute>\n", name,
      data_item(fmt::format("{} 3", fmt::join(field_shape_, " ")), "Float", value_bytes_, dataset));
}

std::string XdmfGrid::xml(double time) const {
  return fmt::format("<Grid Name=\"mesh\" GridType=\"Uniform\">\n{}{}</Grid>\n", time_element(time), xml_);
}

std::string XdmfGrid::xml_of_pieces(const std::vector<XdmfGrid>& pieces, double time) {
  std::string xml = std::string(collection_opening) + time_element(time);
  for (std::size_t k = 0; k < pieces.size(); ++k) xml += piece_opening(k) + pieces[k].xml_ + "</Grid>\n";
  return xml + "</Grid>\n";
}

XdmfSeries::XdmfSeries(std::filesystem::path path) : path_(std::move(path)), text_(opening) {}

void XdmfSeries::add(const std::string& grids) {
  text_ += grids;
  // Taken out, so that a failure below leaves no doubtful copy behind.
  const auto next = hidden_ ? std::move(hidden_) : std::make_unique<PartialFile>(path_);
  {
    const PosixFile file(next->path(), O_WRONLY | O_CREAT);
    const std::size_t has = std::min<std::size_t>(std::exchange(hidden_has_, 0), file.size());
    file.write(static_cast<std::int64_t>(has), text_.substr(has).append(closing));
    file.resize(std::ssize(text_) + std::ssize(closing));
    file.sync();
  }
  // Where there are no hard links, the next copy starts from nothing.
  auto previous = std::make_unique<PartialFile>(path_);
  const bool kept = shown_has_ > 0 && ::link(path_.c_str(), previous->path().c_str()) == 0;
  next->publish();
  if (kept) {
    hidden_ = std::move(previous);
    hidden_has_ = shown_has_;
  }
  shown_has_ = text_.size();
}

void XdmfSeries::clear() {
  text_ = opening;
  hidden_has_ = 0;
  shown_has_ = 0;
}

}  // namespace abut
