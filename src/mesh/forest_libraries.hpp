// The same names for p4est and for p8est.
#pragma once

#include <p4est_communication.h>
#include <p4est_extended.h>
#include <p4est_ghost.h>
#include <p8est_communication.h>
#include <p8est_extended.h>
#include <p8est_ghost.h>

#include "abut/hydro/cell_index.hpp"

namespace abut {

struct Quadtrees {
  using Connectivity = p4est_connectivity_t;
  using Forest = p4est_t;
  using Tree = p4est_tree_t;
  using Leaf = p4est_quadrant_t;
  using Ghosts = p4est_ghost_t;

  static constexpr int dimensions = 2;
  static constexpr int deepest = P4EST_MAXLEVEL;
  static constexpr auto all_neighbours = P4EST_CONNECT_FULL;
  static constexpr std::array coordinates{&Leaf::x, &Leaf::y};
  static constexpr auto create = p4est_new_ext;
  static constexpr auto copy = p4est_copy;
  static constexpr auto destroy = p4est_destroy;
  static constexpr auto destroy_connectivity = p4est_connectivity_destroy;
  static constexpr auto find_owner = p4est_comm_find_owner;
  static constexpr auto coarsen = p4est_coarsen;
  static constexpr auto refine = p4est_refine;
  static constexpr auto balance = p4est_balance;
  static constexpr auto partition = p4est_partition;
  static constexpr auto create_ghosts = p4est_ghost_new;
  static constexpr auto destroy_ghosts = p4est_ghost_destroy;
  static constexpr auto exchange_ghosts = p4est_ghost_exchange_data;

  static Connectivity* create_brick(const CellIndex& trees, const CellIndex& periodic) {
    return p4est_connectivity_new_brick(trees[0], trees[1], periodic[0], periodic[1]);
  }
};

struct Octrees {
  using Connectivity = p8est_connectivity_t;
  using Forest = p8est_t;
  using Tree = p8est_tree_t;
  using Leaf = p8est_quadrant_t;
  using Ghosts = p8est_ghost_t;

  static constexpr int dimensions = 3;
  static constexpr int deepest = P8EST_MAXLEVEL;
  static constexpr auto all_neighbours = P8EST_CONNECT_FULL;
  static constexpr std::array coordinates{&Leaf::x, &Leaf::y, &Leaf::z};
  static constexpr auto create = p8est_new_ext;
  static constexpr auto copy = p8est_copy;
  static constexpr auto destroy = p8est_destroy;
  static constexpr auto destroy_connectivity = p8est_connectivity_destroy;
  static constexpr auto find_owner = p8est_comm_find_owner;
  static constexpr auto coarsen = p8est_coarsen;
  static constexpr auto refine = p8est_refine;
  static constexpr auto balance = p8est_balance;
  static constexpr auto partition = p8est_partition;
  static constexpr auto create_ghosts = p8est_ghost_new;
  static constexpr auto destroy_ghosts = p8est_ghost_destroy;
  static constexpr auto exchange_ghosts = p8est_ghost_exchange_data;

  static Connectivity* create_brick(const CellIndex& trees, const CellIndex& periodic) {
    return p8est_connectivity_new_brick(trees[0], trees[1], trees[2], periodic[0], periodic[1], periodic[2]);
  }
};

}  // namespace abut
