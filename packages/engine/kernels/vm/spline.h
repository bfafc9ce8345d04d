// The spline primitives. With B the derivative of some order of input i's B-splines, and p = i / span, take
//
//   Σ factor[n, i] · B[i, j](x[n, i]) · coefficients[i, j, o] · scale[i, o] · cotangent[p, n, o].
//
// It is linear in all but x. splineForward is its gradient by the cotangent, splineByInput by the factor, and
// splineByCoefficient by the coefficients, followed in one array by that by the scale if there is one. So
// each one's derivatives are the three again, and those by x are of one order more.
#pragma once

#include "fused.h"

namespace thalweg {

constexpr int32_t kMaxSplineDegree = 15;

enum SplineArgument { kPoints, kKnots, kCoefficients, kScale, kCotangent, kFactor };

struct SplineSettings {
  int32_t rows, inputs, outputs, knotCount, degree, order;
  /// How many inputs in a row are summed together. The last run may be shorter.
  int32_t span;
  /// An argument that is absent counts as 1.
  int32_t hasScale, hasFactor;
};

static inline int32_t basisSize(const SplineSettings& s) { return s.knotCount - s.degree - 1; }
static inline int32_t partCount(const SplineSettings& s) { return (s.inputs - 1) / s.span + 1; }

namespace footprints {

/// That of the kernel which gives the gradient by `missing`.
static inline Footprint splineGradientBy(SplineArgument missing, const Fused& fused) {
  const auto s = settingsOf<SplineSettings>(fused);
  if (s.order < 0 || s.order > s.degree || s.degree > kMaxSplineDegree || s.knotCount < 2 * s.degree + 2 ||
      s.span <= 0 || volume(s.rows, s.inputs) < 0 || volume(s.inputs, basisSize(s), s.outputs) < 0) {
    return kInvalidFootprint;
  }
  Footprint footprint{};
  int64_t* sizes = footprint.arguments;
  sizes[kPoints] = volume(s.rows, s.inputs);
  sizes[kKnots] = volume(s.inputs, s.knotCount);
  sizes[kCoefficients] = volume(s.inputs, basisSize(s), s.outputs);
  sizes[kScale] = s.hasScale ? volume(s.inputs, s.outputs) : 0;
  sizes[kCotangent] = volume(partCount(s), s.rows, s.outputs);
  sizes[kFactor] = s.hasFactor ? sizes[kPoints] : 0;
  footprint.result = sizes[missing == kFactor ? kPoints : missing];
  if (missing == kCoefficients && s.hasScale) {
    footprint.result = volume(s.inputs, basisSize(s) + int64_t{1}, s.outputs);
  } else {
    sizes[missing] = 0;
  }
  // A unit is a row of one part, an input, or a row of one input.
  footprint.units = missing == kCotangent      ? volume(partCount(s), s.rows)
                    : missing == kCoefficients ? s.inputs
                                               : sizes[kPoints];
  footprint.grain = missing == kCoefficients ? 1 : 32;
  footprint.cost = sizes[kPoints] * (32 + lesser(s.outputs, 1 << 20));
  return footprint;
}

static inline Footprint splineForward(const Fused& fused) { return splineGradientBy(kCotangent, fused); }
static inline Footprint splineByInput(const Fused& fused) { return splineGradientBy(kFactor, fused); }
static inline Footprint splineByCoefficient(const Fused& fused) {
  return splineGradientBy(kCoefficients, fused);
}

}  // namespace footprints
}  // namespace thalweg
