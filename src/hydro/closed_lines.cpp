#include "abut/hydro/closed_lines.hpp"

#include <memory>

#include "abut/physics/checked_build.hpp"

namespace abut {

void for_each_closed_line(const Model& model, const PatchView& view, Counters& counters,
                          const LineVisitor& visit) {
  constexpr int line_cells = 32 * lanes;
  static thread_local const auto line = std::make_unique<CellLine>();
  // Rows are joined across a short gap, such as a tile's ghost cells, whose lanes are left out.
  const bool joins_rows = view.row >= lanes && view.row > view.size[0] && view.row < view.size[0] + 8;
  PatchView rows = view.joined();
  if (joins_rows)
    rows.size = {(view.size[1] - 1) * static_cast<int>(view.row) + view.size[0], 1, view.size[2]};

  for_each_index({}, with(rows.size, 0, 1), [&](const CellIndex& row) {
    for (int first = 0; first < rows.size[0]; first += line_cells) {
      const int cells = std::min(rows.size[0] - first, line_cells);
      const LinePlace place{rows.at(row) + first, lanes, view.pitch, (cells + lanes - 1) / lanes};
      MaskColumn fluid;
      std::fill_n(fluid.begin(), place.vectors, !no_lanes());
      if (joins_rows) {
        const Pack length(static_cast<double>(view.row));
        Pack columns = lane_numbers() + static_cast<double>(first % view.row);
        for (int q = 0; q < place.vectors; ++q, columns += Pack(lanes)) {
          columns = select(columns < length, columns, columns - length);
          fluid[q] = columns < Pack(view.size[0]);
        }
      }
      Mask& last = fluid[place.vectors - 1];
      last = last && lane_numbers() < Pack(cells - (place.vectors - 1) * lanes);
      if (const int solid = model.fields.solid; solid != Fields::absent) {
        for (int q = 0; q < place.vectors; ++q) fluid[q] = fluid[q] && load(place.at(q, solid)) == Pack(0.0);
      }

      if (checked_build) poison(*line);
      const ClosureTask task{ClosureTask::For::diagnostics, place, fluid.data(), fluid.data()};
      visit({place, cells, fluid.data(), *line, close_line(model, task, *line, counters)});
    }
  });
}

}  // namespace abut
