#include "abut/hydro/closed_lines.hpp"

#include <memory>
#include <utility>

#include "abut/physics/checked_build.hpp"

namespace abut {
namespace {

// Of a line of that many cells, which starts in that column of the view.
void find_lanes_inside(const PatchView& view, bool joins_rows, int column, int cells, MaskColumn& inside) {
  const int vectors = (cells + lanes - 1) / lanes;
  const Pack length(static_cast<double>(view.row));
  Pack columns = lane_numbers() + static_cast<double>(column);
  for (int q = 0; q < vectors && joins_rows; ++q, columns += Pack(lanes)) {
    columns = select(columns < length, columns, columns - length);
    inside[q] = columns < Pack(view.size[0]);
  }
  if (!joins_rows) std::fill_n(inside.begin(), vectors, !no_lanes());
  inside[vectors - 1] = inside[vectors - 1] && lane_numbers() < Pack(cells - (vectors - 1) * lanes);
}

}  // namespace

void for_each_closed_line(const Model& model, const PatchView& view, Counters& counters,
                          const LineVisitor& visit) {
  constexpr int line_cells = 32 * lanes;
  static thread_local const auto line = std::make_unique<CellLine>();
  // Rows are joined across a short gap, such as a tile's ghost cells, whose lanes are left out.
  const bool joins_rows = view.row >= lanes && view.row > view.size[0] && view.row < view.size[0] + 8;
  PatchView rows = view.joined();
  if (joins_rows)
    rows.size = {(view.size[1] - 1) * static_cast<int>(view.row) + view.size[0], 1, view.size[2]};

  MaskColumn inside;
  std::array<int, 2> known_place{};  // of the line that `inside` is of: its first column, and its length
  MaskColumn not_rigid;
  for_each_index({}, with(rows.size, 0, 1), [&](const CellIndex& row) {
    for (int first = 0; first < rows.size[0]; first += line_cells) {
      const int cells = std::min(rows.size[0] - first, line_cells);
      const LinePlace place{rows.at(row) + first, lanes, view.pitch, (cells + lanes - 1) / lanes};
      const int column = joins_rows ? first % static_cast<int>(view.row) : 0;
      if (const std::array own{column, cells}; std::exchange(known_place, own) != own)
        find_lanes_inside(view, joins_rows, column, cells, inside);
      const Mask* fluid = inside.data();
      if (const int solid = model.fields.solid; solid != Fields::absent) {
        for (int q = 0; q < place.vectors; ++q)
          not_rigid[q] = inside[q] && load(place.at(q, solid)) == Pack(0.0);
        fluid = not_rigid.data();
      }

      if (checked_build) poison(*line);
      const ClosureTask task{ClosureTask::For::diagnostics, place, fluid, fluid};
      visit({place, cells, fluid, *line, close_line(model, task, *line, counters)});
    }
  });
}

}  // namespace abut
