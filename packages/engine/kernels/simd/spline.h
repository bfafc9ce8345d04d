// The kernels that vm/spline.h defines. They find the live B-splines of a block of rows and a few inputs, use
// them for every output, and move on. So the basis is never stored, and a finer grid adds no arithmetic.
#pragma once

#include "spline-tile.h"
#include "transpose.h"
#include "vm/variant.h"

namespace thalweg {
namespace {

/// Enough for eight cubic inputs.
constexpr int32_t kTrackCount = 40;

template <FusedKernel kernel>
class SplineKernel {
 public:
  SplineKernel(const Fused& fused, Buffers buffers)
      : fused_(fused), buffers_(buffers), s_(settingsOf<SplineSettings>(fused)) {}

  const SplineSettings& settings() const { return s_; }

  void run(Range rows, Range inputs) {
    const int32_t width = (splineTileColumns(s_.outputs) + kLanes - 1) / kLanes * kLanes;
    for (int32_t row = rows.begin, count; row < rows.end; row += count) {
      count = lesser(kSplineRows, rows.end - row);
      const bool isStaged = basisSize(s_) <= lesser(kStageSize / width, count * (s_.degree + 1) / 2);
      // Half of the stage, if one input leaves that free, so that the cache has room for the rest.
      const int32_t fitting = isStaged ? kStageSize / 2 / (basisSize(s_) * width) : kTrackCount;
      const int32_t most = lesser(kTrackCount / (s_.degree + 2), fitting > 0 ? fitting : 1);
      for (int32_t input = inputs.begin, group; input < inputs.end; input += group) {
        if (input == inputs.begin || input == transposed_.end) {
          transposed_ = {input, input + lesser(kCacheLine, inputs.end - input)};
          transpose(kPoints, points_, {row, row + count});
          if (s_.hasFactor && kWritten != kFactor) transpose(kFactor, factors_, {row, row + count});
        }
        group = lesser(lesser(most, transposed_.end - input), s_.span - input % s_.span);
        if (s_.degree == 3) {
          runBlock<3>({row, row + count}, {input, input + group}, isStaged);
        } else {
          runBlock<kAnyDegree>({row, row + count}, {input, input + group}, isStaged);
        }
      }
    }
  }

 private:
  static constexpr SplineArgument kWritten = kernel == FusedKernel::splineForward   ? kCotangent
                                             : kernel == FusedKernel::splineByInput ? kFactor
                                                                                    : kCoefficients;

  /// An argument, or the result in place of the one that the kernel does not read.
  float* array(SplineArgument which) const {
    return resolve(buffers_, which == kWritten ? fused_.result : fused_.arguments[which]);
  }

  /// Copies a block of a [rows, inputs] argument into a track for each input, and asks for the next.
  void transpose(SplineArgument which, Track* tracks, Range rows) const {
    const intptr_t pitch = s_.inputs;
    const float* from = array(which) + rows.begin * pitch + transposed_.begin;
    const int32_t height = rows.end - rows.begin, width = transposed_.end - transposed_.begin;
    copyTransposed(tracks->at, sizeof(Track) / sizeof(float), from, pitch, height, width);
    for (int32_t row = 0; row < height && pitch > width; row++) prefetch(from, row * pitch + 2 * width - 1);
  }

  template <int fixedDegree>
  void runBlock(Range rows, Range inputs, bool isStaged) {
    SplineSettings s = s_;
    s.hasFactor = s.hasFactor && kWritten != kFactor;
    SplineTile tile{};
    tile.rows = rows.end - rows.begin;
    tile.inputs = inputs.end - inputs.begin;
    tile.degree = s.degree;
    tile.basisSize = basisSize(s);
    tile.allInputs = s.inputs;
    tile.allOutputs = s.outputs;
    tile.tracks = tracks_;
    tile.stage = isStaged ? stage_ : nullptr;
    if (kWritten == kFactor) tile.byInput = array(kFactor) + rows.begin * s.inputs + inputs.begin;

    for (int32_t i = 0; i < tile.inputs; i++) {
      const float* knots = array(kKnots) + (inputs.begin + i) * s.knotCount;
      const int32_t at = inputs.begin + i - transposed_.begin;
      liveBasis<fixedDegree>(s, knots, points_[at], factors_[at], tracks_ + i * (s.degree + 2), tile.rows);
    }
    for (int32_t column = 0; column < s.outputs; column += tile.columns) {
      tile.columns = splineTileColumns(s.outputs - column);
      tile.coefficients = array(kCoefficients) + inputs.begin * tile.basisSize * s.outputs + column;
      if (s.hasScale) tile.scale = array(kScale) + inputs.begin * s.outputs + column;
      if (kWritten == kCoefficients && s.hasScale && rows.end == s.rows) {
        tile.neededNext =
            resolve(buffers_, fused_.arguments[kCoefficients]) + (tile.coefficients - array(kCoefficients));
      }
      tile.byOutput = array(kCotangent) + (inputs.begin / s.span * s.rows + rows.begin) * s.outputs + column;
      tile.opens = (kWritten == kCotangent ? inputs.begin % s.span
                    : kWritten == kFactor  ? column
                                           : rows.begin) == 0;
      runSplineTile<kernel, fixedDegree>(tile);
    }
    if (kWritten == kCoefficients && s.hasScale && rows.end == s.rows) splitGradient(inputs);
  }

  /// Makes the gradients by the coefficients and the scale from that by their product, while it is in cache.
  __attribute__((noinline)) void splitGradient(Range inputs) const {
    const intptr_t size = basisSize(s_), outputs = s_.outputs;
    const float *coefficients = resolve(buffers_, fused_.arguments[kCoefficients]), *scale = array(kScale);
    float *byCoefficient = array(kCoefficients), *byScale = byCoefficient + s_.inputs * size * outputs;
    for (intptr_t i = inputs.begin; i < inputs.end; i++) {
      const auto split = [&](intptr_t column, int32_t lanes) {
        const Floats scales = loadSome(scale + i * outputs + column, lanes);
        Floats sum{};
        for (intptr_t j = i * size; j < (i + 1) * size; j++) {
          const intptr_t at = j * outputs + column;
          const Floats gradient = loadSome(byCoefficient + at, lanes);
          sum = fused(gradient, loadSome(coefficients + at, lanes), sum);
          storeSome(byCoefficient + at, gradient * scales, lanes);
        }
        storeSome(byScale + i * outputs + column, sum, lanes);
      };
      intptr_t column = 0;
      for (; column + kLanes <= outputs; column += kLanes) split(column, kLanes);
      if (column < outputs) split(column, int32_t(outputs - column));
    }
  }

  const Fused& fused_;
  Buffers buffers_;
  const SplineSettings s_;
  /// The inputs whose points and factors are at hand: a cache line of each row.
  Range transposed_{};
  Track points_[kCacheLine], factors_[kCacheLine], tracks_[kTrackCount];
  alignas(64) float stage_[kStageSize];
};

/// Cuts a range of positions in [outer, inner] into rectangles, and calls `visit(outer, inner)` on each.
template <class Visit>
THALWEG_INLINE void forEachRectangle(Range positions, int32_t inner, Visit visit) {
  for (int32_t at = positions.begin; at < positions.end;) {
    const int32_t outer = at / inner, first = at % inner, left = positions.end - at;
    const int32_t width = lesser(left, inner - first), height = width == inner ? left / inner : 1;
    visit(Range{outer, outer + height}, Range{first, first + width});
    at += width * height;
  }
}

namespace primitives {

__attribute__((noinline)) void splineForward(const Fused& fused, Buffers buffers, Range units) {
  SplineKernel<FusedKernel::splineForward> kernel(fused, buffers);
  const SplineSettings& s = kernel.settings();
  forEachRectangle(units, s.rows, [&](Range parts, Range rows) {
    kernel.run(rows, {parts.begin * s.span, int32_t(lesser<int64_t>(s.inputs, int64_t{parts.end} * s.span))});
  });
}

__attribute__((noinline)) void splineByInput(const Fused& fused, Buffers buffers, Range units) {
  SplineKernel<FusedKernel::splineByInput> kernel(fused, buffers);
  forEachRectangle(units, kernel.settings().rows,
                   [&](Range inputs, Range rows) { kernel.run(rows, inputs); });
}

__attribute__((noinline)) void splineByCoefficient(const Fused& fused, Buffers buffers, Range inputs) {
  SplineKernel<FusedKernel::splineByCoefficient> kernel(fused, buffers);
  kernel.run({0, kernel.settings().rows}, inputs);
}

}  // namespace primitives
}  // namespace
}  // namespace thalweg
