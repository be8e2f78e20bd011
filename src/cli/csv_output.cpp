#include "csv_output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "abut/io/csv.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

[[noreturn]] void fail_to_write() {
  throw RunError(fmt::format("cannot write the table to standard output: {}", std::strerror(errno)));
}

void print_line(const std::string& line) {
  if (std::fputs(line.c_str(), stdout) == EOF || std::fputc('\n', stdout) == EOF) fail_to_write();
}

}  // namespace

void print_csv_header(const std::vector<std::string>& columns) {
  print_line(csv_header(columns));
}

void print_csv_row(std::span<const double> values) {
  print_line(fmt::format("{}", fmt::join(values, ",")));
}

void finish_csv() {
  if (std::fflush(stdout) != 0) fail_to_write();
}

}  // namespace abut
