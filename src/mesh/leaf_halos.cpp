#include "leaf_halos.hpp"

#include "resample.hpp"

namespace abut {

LeafHalos::LeafHalos(Mesh& mesh, const Fields& fields, const Leaves& leaves, Copy earlier)
    : mesh_(mesh), fields_(fields), leaves_(leaves), earlier_(earlier), levels_(mesh.levels()) {
  for (Level& level : levels_) level.exchange = HaloExchange(fields.count);
}

void LeafHalos::connect(int level, std::span<const Assignment> assigned) {
  Level& out = levels_[level];
  out.links.clear();
  out.sources.clear();
  out.first_link.clear();
  out.readers.assign(assigned.size(), 1);
  out.exchange.start_over();
  for (std::size_t k = 0; k < assigned.size(); ++k) {
    Patch& patch = mesh_.patches(level)[k];
    patch.needs_halos = patch.meets_another_level = false;
    out.first_link.push_back(out.links.size());
    for (const Assignment::Neighbour& neighbour : assigned[k].all_neighbours()) {
      const Contact contact = leaves_.contact(assigned[k].leaf, neighbour);
      out.links.push_back(leaves_.link_to(contact.neighbour, contact.window, contact.target, out.exchange));
      out.sources.push_back(out.links.back().source);
      patch.meets_another_level = patch.meets_another_level || contact.neighbour.leaf.level != level;
      patch.needs_halos = patch.needs_halos || out.links.back().source == nullptr;
      if (out.links.back().source != nullptr && contact.neighbour.leaf.level == level) ++out.readers[k];
    }
  }
  out.first_link.push_back(out.links.size());
  const auto patch_of = [&](const Quadrant& leaf) -> const Patch& { return leaves_.at(leaf); };
  if (mesh_.cells(level) > 0) out.exchange.connect(mesh_.comm(), patch_of, mesh_.traffic());
}

std::span<const Link> LeafHalos::links(const Patch& patch) const {
  const Level& level = levels_[patch.level];
  const auto k = static_cast<std::size_t>(&patch - mesh_.patches(patch.level).data());
  return std::span(level.links).subspan(level.first_link[k], level.first_link[k + 1] - level.first_link[k]);
}

std::span<const Patch* const> LeafHalos::sources(const Patch& patch) const {
  const Level& level = levels_[patch.level];
  const std::span<const Link> own = links(patch);
  return std::span(level.sources).subspan(own.data() - level.links.data(), own.size());
}

template <class Visitor>
void LeafHalos::for_each_outer_link(const PatchGroup& group, const Patch& member,
                                    const Visitor& visit) const {
  // The ghost cells that are the group's too: those that lie between these bounds along each axis.
  CellIndex least{};
  CellIndex most = one_cell;
  for (int axis = 0; axis < mesh_.grid().dimensions(); ++axis) {
    least[axis] = group.ends_with(member, axis, 0) ? -member.size[axis] : 0;
    most[axis] = (group.ends_with(member, axis, 1) ? 2 : 1) * member.size[axis];
  }
  if (least == CellIndex{} && most == member.size) return;
  for (const Link& link : links(member)) {
    // A window that does not leave the group is another member's cells, or its ghost cells.
    const auto leaves_group = [&](int axis) {
      return link.target[axis] >= least[axis] && link.target[axis] < most[axis];
    };
    if (leaves_group(0) && leaves_group(1) && leaves_group(2))
      visit(link, member.origin - group.origin + link.target);
  }
}

bool LeafHalos::is_one_state(const Patch& source, bool needs_earlier) const {
  const PatchStore& store = mesh_.store();
  return needs_earlier ? earlier_ == Copy::spare && store.is_steady(source) : store.is_constant(source);
}

void LeafHalos::make_window(const Patch& source, const Window& window, const GhostTime& time,
                            const PatchView& out) const {
  const PatchView later = mesh_.present(source);
  const bool between = source.level < window.level && time.fraction != 1;
  const bool constant = source.level != window.level && is_one_state(source, between);
  if (constant) {
    fill_cells(out, later.cell(fields_.count), fields_.count);
  } else {
    const PatchView earlier = between ? mesh_.store().cells_of(source, earlier_) : later;
    resample(fields_, mesh_.grid(), {earlier, later, time.fraction, source.origin}, window, out);
  }
  if (source.level == window.level || !time.synchronise) return;
  const CellIndex corner = source.level < window.level ? source.origin + source.origin : source.origin >> 1;
  unsynchronised_.push_back({source.level, {window.level, corner + window.start, out.size}, out, constant});
}

void LeafHalos::synchronise(const GhostTime& time) const {
  if (unsynchronised_.empty()) return;
  time.synchronise(unsynchronised_);
  unsynchronised_.clear();
}

CellIndex LeafHalos::distinct_cells(const Patch& source, const Window& window, const GhostTime& time) const {
  if (source.level != window.level && time.varies_by_place) return window.size;
  const bool between = source.level < window.level && time.fraction != 1;
  if (is_one_state(source, between)) return {window.size[0], 1, 1};
  return (between ? even_axes(source, window.level) : mesh_.store().even_axes(source)).with(window.size, 1);
}

void LeafHalos::begin_exchange(int level, const GhostTime& time) {
  unsynchronised_.clear();  // of a pass that ran out of memory
  Level& own = levels_[level];
  own.readers_left = own.readers;
  const std::int64_t last_sent_at = std::exchange(own.sent_at, mesh_.store().writes());
  const auto outline = [&](const Patch& source, const Window& window) {
    return HaloExchange::Outline{distinct_cells(source, window, time),
                                 PatchStore::settled_since(source, last_sent_at)};
  };
  const auto make = [&](const Patch& source, const Window& window, const PatchView& out) {
    make_window(source, window, time, out);
  };
  own.exchange.begin(
      outline, make, [&] { synchronise(time); }, mesh_.traffic());
}

void LeafHalos::done_with(Patch& patch) {
  const std::span<Patch> patches = mesh_.patches(patch.level);
  std::vector<int>& left = levels_[patch.level].readers_left;
  const auto has_read = [&](const Patch& source) {
    const std::ptrdiff_t k = &source - patches.data();
    if (--left[k] == 0) mesh_.store().retire_present(patches[k]);
  };
  has_read(patch);
  for (const Patch* source : sources(patch)) {
    // By its address, since reading its level would be a miss in the cache.
    if (!std::less()(source, patches.data()) && !std::less()(&patches.back(), source)) has_read(*source);
  }
}

void LeafHalos::gather(const PatchGroup& group, const GhostTime& time, const Tile& tile) const {
  const PatchView owned = tile.owned();
  for (const Patch* patch : group.members) {
    copy_cells(mesh_.present(*patch), group.part(owned, *patch), fields_.count);
    for_each_outer_link(group, *patch, [&](const Link& link, const CellIndex& target) {
      const PatchView ghosts = owned.window(target, link.window.size);
      if (link.source != nullptr) {
        make_window(*link.source, link.window, time, ghosts);
      } else {
        copy_cells(repeated(received(link), ghosts.size), ghosts, fields_.count);
      }
    });
  }
  synchronise(time);
}

EvenAxes LeafHalos::even_axes(const Patch& source, int level) const {
  const EvenAxes even = mesh_.store().even_axes(source);
  if (source.level >= level || !even.any()) return even;
  return earlier_ == Copy::spare ? even & mesh_.store().even_axes(source, earlier_) : EvenAxes();
}

EvenAxes LeafHalos::even_around(const Patch& patch, EvenAxes own) const {
  const std::span<const Patch* const> beside = sources(patch);
  for (std::size_t k = 0; k < beside.size() && own.any(); ++k) {
    const EvenAxes known = beside[k] != nullptr ? even_axes(*beside[k], patch.level) : EvenAxes();
    if (known.has(own)) continue;
    const Link& link = links(patch)[k];
    if (link.source == nullptr) {
      own = own & EvenAxes::of(fields_, repeated(received(link), link.window.size));
    } else if (link.source->level == patch.level) {
      own = own &
            EvenAxes::of(fields_, mesh_.present(*link.source).window(link.window.start, link.window.size));
    } else {
      own = own & known;
    }
  }
  return own;
}

void LeafHalos::find_ghost_pieces(const PatchGroup& group, const GhostTime& time,
                                  std::vector<Piece>& pieces) const {
  const CellIndex ghosts = along_axes(mesh_.grid().dimensions(), 2 * mesh_.grid().ghost_cells(), 0);
  const std::size_t room = (cell_count(group.size + ghosts) - cell_count(group.size)) * fields_.count;
  resampled_.resize(std::max(resampled_.size(), room + view_padding));
  double* next = resampled_.data();
  for (const Patch* patch : group.members) {
    for_each_outer_link(group, *patch, [&](const Link& link, const CellIndex& target) {
      const Window& window = link.window;
      if (link.source == nullptr) {
        const CellIndex thin = group.even.with(window.size, 1);
        const bool is_even = group.even.with(received(link).size, 1) == received(link).size;
        return pieces.push_back({repeated(received(link), is_even ? thin : window.size), target});
      }
      const bool is_even = even_axes(*link.source, group.level).has(group.even);
      const CellIndex size = is_even ? group.even.with(window.size, 1) : window.size;
      if (link.source->level == group.level) {
        const CellIndex start = is_even ? group.even.with(window.start, 0) : window.start;
        return pieces.push_back({mesh_.present(*link.source).window(start, size), target});
      }
      pieces.push_back({PatchView::dense(next, size), target});
      make_window(*link.source, window, time, pieces.back().cells);
      next += cell_count(size) * fields_.count;
    });
  }
  synchronise(time);
}

bool LeafHalos::neighbours_equal(const Patch& patch, const GhostTime& time, const CellValues& values,
                                 const Tile& scratch) const {
  const auto equals = [&](const PatchView& cells) { return all_cells_equal(cells, values, fields_.count); };
  return std::ranges::all_of(links(patch), [&](const Link& link) {
    if (link.source == nullptr) return equals(received(link));
    if (earlier_ == Copy::spare && PatchStore::unchanged_beside(*link.source, patch)) return true;
    const bool one_state = is_one_state(*link.source, link.source->level < patch.level);
    if (one_state && link.source->level == patch.level)
      return equals(mesh_.present(*link.source).window({}, one_cell));
    const PatchView ghosts = scratch.owned().window({}, one_state ? one_cell : link.window.size);
    make_window(*link.source, link.window, time, ghosts);
    synchronise(time);
    return equals(ghosts);
  });
}

bool LeafHalos::neighbours_settled(const Patch& patch, std::int64_t writes) const {
  if (earlier_ != Copy::spare) return false;
  const std::span<const Patch* const> beside = sources(patch);
  for (std::size_t k = 0; k < beside.size(); ++k) {
    const bool settled = beside[k] != nullptr
                             ? PatchStore::settled_since(*beside[k], writes)
                             : levels_[patch.level].exchange.changed_at(links(patch)[k].place) <= writes;
    if (!settled) return false;
  }
  return true;
}

bool LeafHalos::may_rest(const Patch& patch) const {
  return std::ranges::all_of(links(patch), [&](const Link& link) {
    if (link.source == nullptr || link.source->level != patch.level) return true;
    return is_motionless(fields_, mesh_.present(*link.source).window(link.window.start, link.window.size));
  });
}

}  // namespace abut
