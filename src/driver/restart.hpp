// Between a mesh and a checkpoint. All of it is collective.
#pragma once

#include <optional>

#include "abut/io/run_files.hpp"
#include "abut/mesh/mesh.hpp"

namespace abut {

// The checkpoint that `restart` names, if any, checked against the case. Adds what the user should know to
// `notes`.
std::optional<Checkpoint> open_checkpoint(const Case& setup, const Model& model, const std::string& restart,
                                          MPI_Comm comm, std::vector<std::string>& notes);

std::unique_ptr<Mesh> restore_mesh(const Case& setup, const Model& model, const Checkpoint& checkpoint,
                                   MPI_Comm comm, MeshOptions options);

// A run keeps the trace that it began with. Release 1.0 had one for all cases, and did not store it.
void save_trace(const Trace& trace, RunState& state);
Trace stored_trace(const RunState& state, int phases);

// The stored fields, for a checkpoint. The result refers to its arguments.
FieldSet stored_fields(const Model& model, const Mesh& mesh, const MeshShare& share);

}  // namespace abut
