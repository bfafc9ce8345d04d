// Compiled once for each instruction set.
#include "fused.h"
#include "indexing.h"
#include "map.h"
#include "matmul.h"
#include "reduce.h"

#define THALWEG_QUOTE(name) #name
#define THALWEG_NAME_OF(macro) THALWEG_QUOTE(macro)

namespace thalweg {

extern const Variant THALWEG_VARIANT;
const Variant THALWEG_VARIANT = {
    THALWEG_NAME_OF(THALWEG_VARIANT), kPanelWidth, map, pack, matmul, reduce, gather, scatter, runFused};

}  // namespace thalweg
