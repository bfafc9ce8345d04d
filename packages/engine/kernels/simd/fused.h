// Runs some units of a fused primitive, by the function of its name in `primitives`.
#pragma once

#include "binary-product.h"
#include "channelwise.h"
#include "convolution.h"
#include "nearest.h"
#include "spline.h"
#include "tree-filter.h"
#include "tree.h"
#include "winograd.h"

namespace thalweg {
namespace {

void runFused(const Fused& instruction, Buffers buffers, Range units) {
  switch (instruction.kernel) {
#define THALWEG_CASE(name) \
  case FusedKernel::name:  \
    return primitives::name(instruction, buffers, units);
    THALWEG_FUSED_KERNELS(THALWEG_CASE)
#undef THALWEG_CASE
    case FusedKernel::count:
      return;
  }
}

}  // namespace
}  // namespace thalweg
