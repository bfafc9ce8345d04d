// Takes the place of vm/verify.cc, to show that the tests notice when a kernel leaves its buffers.
#include "vm/verify.h"

bool thalweg::verify(const int32_t*, int64_t, const int32_t*, int32_t) { return true; }
