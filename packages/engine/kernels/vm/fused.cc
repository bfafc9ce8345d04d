#include "fused.h"

#include "binary-product.h"
#include "nearest.h"
#include "spline.h"
#include "tree-filter.h"
#include "tree.h"
#include "windows.h"
#include "winograd.h"

namespace thalweg {

Footprint footprintOf(const Fused& fused) {
  switch (fused.kernel) {
#define THALWEG_CASE(name) \
  case FusedKernel::name:  \
    return footprints::name(fused);
    THALWEG_FUSED_KERNELS(THALWEG_CASE)
#undef THALWEG_CASE
    case FusedKernel::count:
      break;
  }
  return kInvalidFootprint;
}

}  // namespace thalweg
