#pragma once

#include "format.h"

namespace thalweg {

/// Whether `code` is a well-formed program that stays within buffers of the given sizes, and writes only to
/// its frame and its outputs. The kernels check nothing but gather and scatter indices, so this is what keeps
/// a wrong program from crashing the process.
bool verify(const int32_t* code, int64_t length, const int32_t* sizes, int32_t bufferCount);

}  // namespace thalweg
