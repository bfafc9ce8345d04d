// Gather and scatter: the only kernels whose addresses come from data, so they check each index.
#pragma once

#include "vector.h"
#include "vm/variant.h"

namespace thalweg {
namespace {

/// Reads an index exactly once, in case its memory is shared with a thread that writes to it.
THALWEG_INLINE int32_t indexAt(const float* indices, int32_t position) {
  return reinterpret_cast<const volatile int32_t*>(indices)[position];
}

bool gather(const Gather& gather, Buffers buffers, Range rows, int32_t& badIndex) {
  const float *source = resolve(buffers, gather.source), *indices = resolve(buffers, gather.indices);
  float* result = resolve(buffers, gather.result);
  for (int32_t row = rows.begin; row < rows.end; row++) {
    const int32_t slab = row / gather.count;
    const int32_t index = indexAt(indices, slab / gather.outer * gather.count + row % gather.count);
    if (index < 0 || index >= gather.extent) {
      badIndex = index;
      return false;
    }
    copyRun(result + row * gather.inner, 1, source + (slab * gather.extent + index) * gather.inner, 1,
            gather.inner);
  }
  return true;
}

void scatter(const Scatter& scatter, Buffers buffers) {
  const float *source = resolve(buffers, scatter.source), *indices = resolve(buffers, scatter.indices);
  float* result = resolve(buffers, scatter.result);
  const float zero = 0;
  copyRun(result, 1, &zero, 0, scatter.extent * scatter.inner);
  for (int32_t row = 0; row < scatter.count; row++) {
    const int32_t index = indexAt(indices, row);
    if (index < 0 || index >= scatter.extent) continue;
    float* to = result + index * scatter.inner;
    const float* from = source + row * scatter.inner;
    for (int32_t left = scatter.inner; left > 0; left -= kLanes, to += kLanes, from += kLanes) {
      storeSome(to, loadSome(to, left) + loadSome(from, left), left);
    }
  }
}

}  // namespace
}  // namespace thalweg
