// The end of a job whose ranks cannot agree to stop.
#pragma once

#include <string_view>

namespace abut {

// Prints "abut: KIND: MESSAGE" on standard error, and never throws.
void print_diagnostic(const char* kind, std::string_view message);

// For an error that the other ranks may not share. If they do, only rank 0 lives to print it.
[[noreturn]] void abort_all_ranks(std::string_view message, int status);

// From now on, an exception that nothing catches aborts all ranks from where it was thrown. Unwinding would
// run collective destructors, and wait in them for ranks that have not thrown.
void abort_on_uncaught_exceptions();

}  // namespace abut
