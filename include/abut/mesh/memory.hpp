// The memory that a job has.
#pragma once

#include <mpi.h>

#include <string>

#include "abut/input/case.hpp"

namespace abut {

// The least that any rank can still take, when the ranks of a node share its memory equally. Collective.
double memory_per_rank(MPI_Comm comm);

// What a rank holds for the whole mesh, at most, however many ranks there are.
double bytes_on_every_rank(const Case& setup);

// Why PETSc cannot count the cells of this uniform mesh, or nothing.
std::string index_problem(const Case& setup);

// "1.5 GiB"
std::string format_bytes(double bytes);

}  // namespace abut
