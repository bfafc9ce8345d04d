// Formulas of several results that a map computes in one pass, with every intermediate value in a machine
// register. Each rounds exactly as its separate operations do, which src/plan/compounds.ts lists.
#pragma once

#include "vector.h"

namespace thalweg {
namespace {
namespace compounds {

/// The arrays are the gradient, its running mean and mean square, and the parameter. The last three are
/// updated.
template <bool decays>
THALWEG_INLINE void adamStep(const Floats* arrays, const Floats* scalars, Floats* results) {
  enum { kKeep1, kTake1, kKeep2, kTake2, kCorrection1, kCorrection2, kEpsilon, kRate, kScale, kDecay };
  const Floats gradient = arrays[0], parameter = arrays[3];
  const Floats mean = arrays[1] * scalars[kKeep1] + gradient * scalars[kTake1];
  const Floats meanSquare = arrays[2] * scalars[kKeep2] + gradient * gradient * scalars[kTake2];
  Floats direction =
      mean * scalars[kCorrection1] / (squareRoot(meanSquare * scalars[kCorrection2]) + scalars[kEpsilon]);
  if constexpr (decays) direction += parameter * scalars[kDecay];
  results[0] = mean;
  results[1] = meanSquare;
  results[2] = parameter + direction * scalars[kRate] * scalars[kScale];
}

constexpr auto adam = adamStep<false>, adamW = adamStep<true>;

}  // namespace compounds
}  // namespace
}  // namespace thalweg
