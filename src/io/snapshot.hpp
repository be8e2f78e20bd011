// A snapshot's file, and the XDMF grid that shows it.
#pragma once

#include <filesystem>
#include <string>

#include "abut/io/run_files.hpp"
#include "mesh_data.hpp"

namespace abut {

constexpr std::int64_t snapshot_format = 1;

// Collective. `adaptive` adds the corners of every cell, for ParaView. Returns the grid's XML on rank 0.
std::string write_snapshot_file(const Writers& writers, const std::filesystem::path& path,
                                const FileHeading& heading, const FileLayout& layout, const FieldSet& fields,
                                bool adaptive);

}  // namespace abut
