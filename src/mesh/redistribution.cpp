#include "redistribution.hpp"

#include <map>

#include "abut/mesh/gather.hpp"
#include "negative_mass.hpp"

namespace abut {
namespace {

class Redistribution {
 public:
  Redistribution(Mesh& mesh, const Fields& fields, const Leaves& leaves, int level)
      : mesh_(mesh), grid_(mesh.grid()), fields_(fields), leaves_(leaves), level_(level) {}

  [[nodiscard]] bool needs_donors(const CellIndex& cell) const {
    return has_negative_mass(fields_, read_cell(*leaves_.holding(level_, cell), cell).values);
  }

  void within_own_patch(const CellIndex& cell) const {
    constexpr int distance = 1;
    const Patch* own = leaves_.holding(level_, cell);
    Neighbourhood near;
    for (const auto& [level, index] : places_around(cell, distance)) {
      if (leaves_.holding(level, index) == own) near[{level, index}] = read_cell(*own, index);
    }
    take_from(near, cell, distance);
    write_back(near);
  }

  // Collective, with the same cells on every rank. Every rank gets all their neighbours and does the same
  // sums, so nothing depends on who holds which patch.
  void across_patches(std::span<const CellIndex> cells) const {
    constexpr int distance = 2;
    std::vector<PlacedCell> mine;
    for (const CellIndex& cell : cells) {
      for (const auto& [level, index] : places_around(cell, distance)) {
        if (const Patch* patch = leaves_.holding(level, index)) mine.push_back(read_cell(*patch, index));
      }
    }
    Neighbourhood near;
    for (const PlacedCell& cell : gather_everywhere(mesh_.comm(), mine, mesh_.traffic()))
      near[{cell.level, cell.index}] = cell;
    for (const CellIndex& cell : cells) take_from(near, cell, distance);
    write_back(near);
  }

 private:
  using Place = std::pair<int, CellIndex>;  // a level, and a cell of it
  using Neighbourhood = std::map<Place, PlacedCell>;

  [[nodiscard]] PlacedCell read_cell(const Patch& patch, const CellIndex& cell) const {
    return {patch.level, cell, grid_.volume(patch.level, cell),
            mesh_.present(patch).cell(fields_.count, cell - patch.origin)};
  }

  // The cells of this level and the next finer one within that distance. Not all of them need exist.
  [[nodiscard]] std::vector<Place> places_around(const CellIndex& cell, int distance) const {
    std::vector<Place> places;
    const CellIndex margin = along_axes(grid_.dimensions(), distance, 0);
    for (const int level : {level_, level_ + 1}) {
      const CellIndex parts = along_axes(grid_.dimensions(), level - level_ + 1, 1);
      for_each_index((cell - margin) * parts, (margin + margin + one_cell) * parts,
                     [&](const CellIndex& index) { places.emplace_back(level, grid_.image(level, index)); });
    }
    return places;
  }

  void take_from(Neighbourhood& near, const CellIndex& cell, int distance) const {
    std::vector<PlacedCell*> neighbours;
    for (const Place& place : places_around(cell, distance)) {
      if (const auto found = near.find(place); found != near.end()) neighbours.push_back(&found->second);
    }
    redistribute_to(fields_, near.at({level_, cell}), neighbours);
  }

  void write_back(const Neighbourhood& near) const {
    for (const auto& [place, cell] : near) {
      Patch* patch = leaves_.holding(cell.level, cell.index);
      if (patch == nullptr || read_cell(*patch, cell.index).values == cell.values) continue;
      mesh_.store().write(*patch).set_cell(fields_.count, cell.index - patch->origin, cell.values);
    }
  }

  Mesh& mesh_;
  const Grid& grid_;
  const Fields& fields_;
  const Leaves& leaves_;
  int level_;
};

}  // namespace

bool redistribute(Mesh& mesh, const Fields& fields, const Leaves& leaves, int level,
                  const std::vector<CellIndex>& lacking, DonorReach reach, Counters& counters) {
  // These bound what every rank holds, to 12 MB of places and 17 MB of neighbours. With more cells than the
  // first, their fractions are clipped and their negative masses have the step redone.
  constexpr std::int64_t most_cells = 1 << 20;
  constexpr std::size_t cells_at_once = 64;
  if (fields.phases == 1) return true;

  const Redistribution redistribution(mesh, fields, leaves, level);
  std::vector<CellIndex> left_over;
  for (const CellIndex& cell : lacking) {
    if (!redistribution.needs_donors(cell)) continue;
    ++counters[Count::level_mixing];
    redistribution.within_own_patch(cell);
    if (redistribution.needs_donors(cell)) left_over.push_back(cell);
  }
  if (reach == DonorReach::own_patch) return left_over.empty();

  left_over =
      gather_at_most(most_cells, mesh.comm(), left_over, mesh.traffic()).value_or(std::vector<CellIndex>());
  std::sort(left_over.begin(), left_over.end());
  for (std::size_t first = 0; first < left_over.size(); first += cells_at_once)
    redistribution.across_patches(
        std::span(left_over).subspan(first, std::min(cells_at_once, left_over.size() - first)));
  return true;
}

}  // namespace abut
