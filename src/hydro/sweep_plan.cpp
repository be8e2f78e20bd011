#include "abut/hydro/sweep_plan.hpp"

#include <array>

namespace abut {

SweepPlan::SweepPlan(const Tile& tile, int axis, bool cover_ghosts) {
  // Within the sheet, index 0 is along x and index 1 counts the rows.
  const int row_axis = std::max(axis, 1);
  const auto width = static_cast<int>(tile.whole().stride(row_axis));
  const std::array<int, 2> ghosts{tile.ghosts()[0], tile.ghosts()[row_axis]};
  const std::array<int, 2> size{tile.owned().size[0], tile.owned().size[row_axis]};
  const int way = std::min(axis, 1);
  const int reach = cover_ghosts ? ghost_width : 0;

  // `place` gives the patch's indices of a cell of the line.
  const auto add = [&](int cells, const auto& place) {
    Line& line = lines.emplace_back();
    line.offset = (place(0)[1] + ghosts[1]) * width + place(0)[0] + ghosts[0];
    line.vectors = (cells + lanes - 1) / lanes;
    LineMasks masks{};
    for (int cell = 0; cell < cells; ++cell) {
      const int along = place(cell)[way];
      const int across = place(cell)[1 - way];
      if (across < -reach || across >= size[1 - way] + reach) continue;
      const auto mark = [&](MaskColumn& column, int beyond) {
        if (along >= -beyond && along < size[way] + beyond)
          column[cell / lanes] = column[cell / lanes] || lane_numbers() == Pack(cell % lanes);
      };
      mark(masks.live, ghost_width);
      mark(masks.has_faces, 1);
      mark(masks.updated, 0);
      if (across < 0 || across >= size[1 - way]) continue;
      mark(masks.owned, 0);
      if (along != -1 && along != size[way] - 1) continue;
      const int side = along == -1 ? 0 : 1;
      if (way == 1 && !line.edge_faces.empty() && line.edge_faces.back().side == side) {
        ++line.edge_faces.back().count;
      } else {
        line.edge_faces.push_back({cell, side, across, 1});
      }
    }
    line.masks = share(masks);
  };

  if (axis == 0) {
    const int most_rows = std::max(128 / width, 1);  // whose columns fit the first-level cache
    for (int j = -reach; j < size[1] + reach; j += most_rows) {
      add(width * std::min(most_rows, size[1] + reach - j), [&](int cell) {
        return std::array{cell % width - ghosts[0], j + cell / width};
      });
    }
  } else {
    // Strips that start with the ghost cells start on a cache line, if the rows do.
    const auto strips_from = [&](int first) { return (size[0] + reach - first + lanes - 1) / lanes; };
    const int first = strips_from(-ghosts[0]) == strips_from(-reach) ? -ghosts[0] : -reach;
    for (int i = first; i < size[0] + reach; i += lanes) {
      add(lanes * (size[1] + 2 * ghost_width), [&](int cell) {
        return std::array{i + cell % lanes, cell / lanes - ghost_width};
      });
    }
  }
}

const LineMasks* SweepPlan::share(const LineMasks& masks) {
  const auto same = [](Mask a, Mask b) { return bits(a) == bits(b); };
  for (const LineMasks& known : masks_) {
    if (std::ranges::equal(known.live, masks.live, same) &&
        std::ranges::equal(known.owned, masks.owned, same))
      return &known;
  }
  return &masks_.emplace_back(masks);
}

}  // namespace abut
