// Stands between the process and the C library, and makes its calls on the files under one folder fail with
// EIO. It is linked into these tests. tests/system/test_failures.py preloads it into the program, where the
// variables FAIL_UNDER, FAIL_CALL, FAIL_RANK and FAIL_LASTING take the place of fail_call(). With
// TRANSFER_LOG it lists there each read and write of those files, with its process, offset, size and path.
#pragma once

#include <string>

namespace abut::test {

// Calls are numbered from 1, so 0 fails none. If `lasting`, all later ones fail too. Under this folder a sync
// that does not fail does nothing, which saves time.
void fail_call(const std::string& folder, int number, bool lasting);
// The name and the file of the first call that has failed since, if any.
std::string failed_call();

}  // namespace abut::test
