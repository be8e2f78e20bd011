// The volume of a box that each of a snapshot's cells fills. Along straight axes that is exact. About a
// centre or an axis it is taken along lines that cross the shells exactly, with Gauss's rule between the
// lines.
#include <cmath>

#include "abut/input/laid_snapshot.hpp"

namespace abut {
namespace {

// Gauss and Legendre's four points in [0, 1], with their weights.
constexpr std::array<std::array<double, 2>, 4> four_points{{{0.06943184420297371, 0.17392742256872692},
                                                            {0.33000947820757187, 0.32607257743127305},
                                                            {0.66999052179242813, 0.32607257743127305},
                                                            {0.93056815579702629, 0.17392742256872692}}};

}  // namespace

double LaidSnapshot::straight_overlap(const Box& box, const StoredCell& cell) const {
  Box shared = box;
  for (int axis = 0; axis < heading_.dimensions; ++axis) {
    const int along = axis_of_[axis];
    if (along == radius) continue;
    shared.lower[along] = std::max(box.lower[along], cell.lower[axis] + center_[along]);
    shared.upper[along] = std::min(box.upper[along], cell.upper[axis] + center_[along]);
    if (shared.upper[along] <= shared.lower[along]) return 0;
  }
  return target_.volume(shared);
}

// A piece is halved until it is small beside its distance from the centre, so that the shells cross it
// gently. NOLINTNEXTLINE(misc-no-recursion): once a halving
void LaidSnapshot::add_piece(const Box& piece, std::span<const StoredCell> cells,
                             std::span<Tally> tallies) const {
  double distance = 0;
  int widest = round_axes_.front();
  const auto width = [&](int axis) { return piece.upper[axis] - piece.lower[axis]; };
  std::optional<std::pair<int, double>> cut;
  for (const int axis : round_axes_) {
    distance = std::hypot(distance, std::max({piece.lower[axis], -piece.upper[axis], 0.0}));
    if (width(axis) > width(widest)) widest = axis;
    if (piece.lower[axis] < 0 && piece.upper[axis] > 0) cut = {axis, 0};
  }
  if (!cut && width(widest) > std::max(0.25 * distance, 0.25 * heading_.finest_spacing[radius_axis_]))
    cut = {widest, 0.5 * (piece.lower[widest] + piece.upper[widest])};
  if (!cut) return add_lines(piece, cells, tallies);
  for (int side = 0; side < 2; ++side) {
    Box half = piece;
    (side == 0 ? half.upper : half.lower)[cut->first] = cut->second;
    add_piece(half, cells, tallies);
  }
}

void LaidSnapshot::add_lines(const Box& piece, std::span<const StoredCell> cells,
                             std::span<Tally> tallies) const {
  const auto middle = [&](int axis) { return 0.5 * (piece.lower[axis] + piece.upper[axis]); };
  const int along = std::ranges::max(round_axes_, {}, [&](int axis) { return std::abs(middle(axis)); });
  const double sign = middle(along) < 0 ? -1 : 1;
  const double near = std::min(sign * piece.lower[along], sign * piece.upper[along]);
  const double far = std::max(sign * piece.lower[along], sign * piece.upper[along]);
  const int ring_axis = target_.mesh().radial_axis();
  const std::size_t lines =
      round_axes_.size() == 2 ? four_points.size() : four_points.size() * four_points.size();
  for (std::size_t line = 0; line < lines; ++line) {
    Point point{};
    double area = 1;
    double aside = 0;  // the square of the line's distance from the centre
    std::size_t digits = line;
    for (const int axis : round_axes_) {
      if (axis == along) continue;
      const auto [place, weight] = four_points.at(digits % four_points.size());
      digits /= four_points.size();
      point[axis] = std::lerp(piece.lower[axis], piece.upper[axis], place);
      area *= weight * (piece.upper[axis] - piece.lower[axis]);
      aside += point[axis] * point[axis];
    }
    const auto crossing = [&](double shell) {
      const double square = shell * shell - aside;
      return square <= near * near ? near : square >= far * far ? far : std::sqrt(square);
    };
    for (std::size_t k = 0; k < cells.size(); ++k) {
      const double enters = crossing(cells[k].lower[radius_axis_]);
      const double leaves = crossing(cells[k].upper[radius_axis_]);
      if (leaves <= enters) continue;
      point[along] = sign * 0.5 * (enters + leaves);
      const double volume =
          area * (leaves - enters) * (ring_axis == MeshSpec::no_radius ? 1 : point[ring_axis]);
      const double per_length = volume / std::sqrt(aside + point[along] * point[along]);
      tallies[k].volume += volume;
      for (const int axis : round_axes_) tallies[k].outward[axis] += per_length * point[axis];
    }
  }
}

void LaidSnapshot::for_each_part(const Box& box, const std::function<void(const StoredPart&)>& visit) const {
  Point middle{};
  Box piece = box;
  double reach = 0;
  for (int axis = 0; axis < 3; ++axis) {
    middle[axis] = 0.5 * (box.lower[axis] + box.upper[axis]);
    reach = std::max(reach, box.upper[axis] - middle[axis]);
    piece.lower[axis] -= center_[axis];
    piece.upper[axis] -= center_[axis];
  }
  require_covered(middle);
  const Box image = in_snapshot(box);
  const std::span<const StoredCell> cells = cells_->within(image.lower, image.upper);
  std::vector<Tally> tallies(cells.size(), {radius_axis_ == absent ? 1.0 : 0.0});
  if (radius_axis_ != absent) add_piece(piece, cells, tallies);

  bool has_fluid = false;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    const double volume = tallies[k].volume * straight_overlap(box, cells[k]);
    if (!is_fluid(cells[k]) || volume <= 0) continue;
    for (double& component : tallies[k].outward) component /= tallies[k].volume;
    visit({cells[k], volume, directions(tallies[k].outward)});
    has_fluid = true;
  }
  if (!has_fluid) visit({fluid_near(middle, reach), 1, directions({})});
}

}  // namespace abut
