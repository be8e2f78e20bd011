#include "abut/driver/case_warnings.hpp"

#include <fmt/format.h>

#include "abut/input/geometry.hpp"
#include "abut/input/thin_solids.hpp"

namespace abut {
namespace {

std::vector<std::string> thin_solid_warnings(const Case& setup) {
  const LevelCells cells(setup.mesh, setup.amr.levels);
  const std::optional<Leak> leak = find_leak(setup.regions, cells, cells.whole());
  if (!leak) return {};
  return {fmt::format(
      "the solid of regions[{}] is too thin for the cells at {}, and the flow will pass through it; make it "
      "thicker than a cell, {:.3g} m, or add cells or amr.levels",
      leak->region, describe_point(leak->where, setup.mesh.dimensions), cells.mesh().spacing(leak->axis))};
}

}  // namespace

std::vector<std::string> limit_warnings(const Case& setup) {
  std::vector<std::string> all;
  for (const auto find :
       {reaction_zone_warnings, contact_warnings, mixture_warnings, release_warnings, thin_solid_warnings})
    std::ranges::move(find(setup), std::back_inserter(all));
  return all;
}

}  // namespace abut
