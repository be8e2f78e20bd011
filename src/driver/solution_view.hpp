// PETSc's option -solution_view.
#pragma once

#include "output_fields.hpp"

namespace abut {

// Collective. Shows each of a snapshot's fields, as a vector of the mesh's DMDA, to the viewer that the
// option names. Without the option, or on an adaptive mesh, it does nothing.
void view_solution(Mesh& mesh, const OutputFields& fields);

}  // namespace abut
