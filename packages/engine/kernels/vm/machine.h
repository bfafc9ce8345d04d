#pragma once

#include "pool.h"
#include "variant.h"

namespace thalweg {

enum class Status : int32_t { ok, invalidProgram, indexOutOfRange, hostFailed };

struct Outcome {
  Status status;
  /// For indexOutOfRange: the index, and the extent of the axis.
  int32_t index, extent;
};

struct Machine {
  const Variant& variant;
  Pool& pool;
  int threads;
  /// Does the work of a Host instruction. False ends the run.
  bool (*callHost)(void* context, int32_t index, float* frame);
  void* context;
};

/// Verifies a program against the sizes of its buffers, and runs it.
Outcome execute(const Machine& machine, const int32_t* code, int64_t length, Buffers buffers,
                const int32_t* sizes, int32_t bufferCount);

}  // namespace thalweg
