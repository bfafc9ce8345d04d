// Sliding windows that keep the channels apart: depthwise convolution and max pooling, with their gradients.
// The lanes of a vector are channels.
#pragma once

#include "windows.h"

namespace thalweg {
namespace {

/// Those taps of a window that are not in the padding.
THALWEG_INLINE Range tapsInside(const WindowAxis& axis, int32_t window) {
  const int32_t start = positionOf(axis, window, 0);
  const auto tapsBefore = [&](int32_t position) {
    if (position <= start) return 0;
    const int32_t distance = position - start;
    return lesser(axis.taps, axis.dilation == 1 ? distance : (distance - 1) / axis.dilation + 1);
  };
  return {tapsBefore(0), tapsBefore(axis.length)};
}

/// Some adjacent channels of one window: `vectors` whole vectors, or the first `lanes` of one.
template <int vectors>
struct Strip {
  static constexpr int kVectors = vectors;
  const WindowSettings& s;
  const Cursor& window;
  const Range* taps;
  int32_t channel, lanes;

  /// Calls `visit(v, inImages, inFilter)` for each vector of each tap that is not in the padding.
  template <class Visit>
  THALWEG_INLINE void forEachTap(Visit visit) const {
    for (int32_t z = taps[0].begin; z < taps[0].end; z++) {
      const int32_t plane = window.box * s.depth.length + positionOf(s.depth, window.z, z);
      for (int32_t y = taps[1].begin; y < taps[1].end; y++) {
        const int32_t line = (plane * s.height.length + positionOf(s.height, window.y, y)) * s.width.length;
        const int32_t firstTap = (z * s.height.taps + y) * s.width.taps;
        for (int32_t x = taps[2].begin; x < taps[2].end; x++) {
          const intptr_t inImages = (line + positionOf(s.width, window.x, x)) * s.channels + channel;
          const intptr_t inFilter = (firstTap + x) * s.channels + channel;
#pragma GCC unroll 4
          for (int v = 0; v < vectors; v++) visit(v, inImages + v * kLanes, inFilter + v * kLanes);
        }
      }
    }
  }

  THALWEG_INLINE Floats read(const float* from) const { return loadSome(from, vectors > 1 ? kLanes : lanes); }
  THALWEG_INLINE void write(float* to, Floats value) const {
    storeSome(to, value, vectors > 1 ? kLanes : lanes);
  }
};

/// Calls `visit(strip, inResponses)` until every channel of the windows is covered.
template <class Visit>
THALWEG_INLINE void forEachStrip(const WindowSettings& s, Range windows, Visit visit) {
  Cursor window = windowAt(s, windows.begin);
  Range taps[3] = {};
  for (int32_t index = windows.begin; index < windows.end; index++, window.advance(1)) {
    if (index == windows.begin || window.x == 0) {
      taps[0] = tapsInside(s.depth, window.z);
      taps[1] = tapsInside(s.height, window.y);
    }
    taps[2] = tapsInside(s.width, window.x);
    for (int32_t channel = 0, lanes; channel < s.channels; channel += lanes) {
      const int32_t left = s.channels - channel, at = index * s.channels + channel;
      if (left >= 4 * kLanes) {
        visit(Strip<4>{s, window, taps, channel, lanes = 4 * kLanes}, at);
      } else if (left >= 2 * kLanes) {
        visit(Strip<2>{s, window, taps, channel, lanes = 2 * kLanes}, at);
      } else {
        visit(Strip<1>{s, window, taps, channel, lanes = lesser(kLanes, left)}, at);
      }
    }
  }
}

/// `forEachStrip` over whole images, each of which is first set to zero in `result`.
template <class Visit>
THALWEG_INLINE void addToImages(const WindowSettings& s, float* result, Range batch, Visit visit) {
  const int32_t size = int32_t(pixelCount(s)) * s.channels, windows = int32_t(windowCount(s));
  for (int32_t image = batch.begin; image < batch.end; image++) {
    clear(result + image * size, size);
    forEachStrip(s, {image * windows, (image + 1) * windows}, visit);
  }
}

namespace primitives {

__attribute__((flatten)) void depthwise(const Fused& instruction, Buffers buffers, Range windows) {
  const auto s = settingsOf<WindowSettings>(instruction);
  const float* images = resolve(buffers, instruction.arguments[kImages]);
  const float* filter = resolve(buffers, instruction.arguments[kFilter]);
  float* result = resolve(buffers, instruction.result);
  forEachStrip(s, windows, [&](auto strip, int32_t at) {
    Floats sums[strip.kVectors] = {};
    strip.forEachTap([&](int v, intptr_t pixel, intptr_t tap) {
      sums[v] = fused(strip.read(images + pixel), strip.read(filter + tap), sums[v]);
    });
    for (int v = 0; v < strip.kVectors; v++) strip.write(result + at + v * kLanes, sums[v]);
  });
}

__attribute__((flatten)) void depthwiseByInput(const Fused& instruction, Buffers buffers, Range batch) {
  const auto s = settingsOf<WindowSettings>(instruction);
  const float* filter = resolve(buffers, instruction.arguments[kFilter]);
  const float* responses = resolve(buffers, instruction.arguments[kResponses]);
  float* result = resolve(buffers, instruction.result);
  addToImages(s, result, batch, [&](auto strip, int32_t at) {
    Floats y[strip.kVectors];
    for (int v = 0; v < strip.kVectors; v++) y[v] = strip.read(responses + at + v * kLanes);
    strip.forEachTap([&](int v, intptr_t pixel, intptr_t tap) {
      strip.write(result + pixel, fused(y[v], strip.read(filter + tap), strip.read(result + pixel)));
    });
  });
}

__attribute__((flatten)) void depthwiseByFilter(const Fused& instruction, Buffers buffers, Range parts) {
  const auto s = settingsOf<WindowSettings>(instruction);
  const float* images = resolve(buffers, instruction.arguments[kImages]);
  const float* responses = resolve(buffers, instruction.arguments[kResponses]);
  const int32_t size = int32_t(tapCount(s)) * s.channels;
  for (int32_t part = parts.begin; part < parts.end; part++) {
    float* result = resolve(buffers, instruction.result) + part * size;
    clear(result, size);
    forEachStrip(s, partOf(s.batch * windowCount(s), part, s.parts), [&](auto strip, int32_t at) {
      Floats y[strip.kVectors];
      for (int v = 0; v < strip.kVectors; v++) y[v] = strip.read(responses + at + v * kLanes);
      strip.forEachTap([&](int v, intptr_t pixel, intptr_t tap) {
        strip.write(result + tap, fused(y[v], strip.read(images + pixel), strip.read(result + tap)));
      });
    });
  }
}

/// As on the tfjs cpu backend, it passes over NaN.
__attribute__((flatten)) void maxPool(const Fused& instruction, Buffers buffers, Range windows) {
  const auto s = settingsOf<WindowSettings>(instruction);
  const float* images = resolve(buffers, instruction.arguments[kImages]);
  float* result = resolve(buffers, instruction.result);
  forEachStrip(s, windows, [&](auto strip, int32_t at) {
    Floats most[strip.kVectors];
    for (Floats& value : most) value = splat(-kInfinity);
    strip.forEachTap([&](int v, intptr_t pixel, intptr_t) {
      const Floats value = strip.read(images + pixel);
      most[v] = value > most[v] ? value : most[v];
    });
    for (int v = 0; v < strip.kVectors; v++) strip.write(result + at + v * kLanes, most[v]);
  });
}

__attribute__((flatten)) void maxPoolByInput(const Fused& instruction, Buffers buffers, Range batch) {
  const auto s = settingsOf<WindowSettings>(instruction);
  const float* images = resolve(buffers, instruction.arguments[kImages]);
  const float* responses = resolve(buffers, instruction.arguments[kResponses]);
  float* result = resolve(buffers, instruction.result);
  addToImages(s, result, batch, [&](auto strip, int32_t at) {
    Floats most[strip.kVectors], y[strip.kVectors];
    Ints best[strip.kVectors];
    for (int v = 0; v < strip.kVectors; v++) {
      most[v] = splat(-kInfinity);
      best[v] = Ints{} - 1;
      y[v] = strip.read(responses + at + v * kLanes);
    }
    strip.forEachTap([&](int v, intptr_t pixel, intptr_t tap) {
      const Floats value = strip.read(images + pixel);
      best[v] = value > most[v] ? Ints{} + int32_t(tap - v * kLanes) : best[v];
      most[v] = value > most[v] ? value : most[v];
    });
    strip.forEachTap([&](int v, intptr_t pixel, intptr_t tap) {
      const Floats share = best[v] == int32_t(tap - v * kLanes) ? y[v] : Floats{};
      strip.write(result + pixel, strip.read(result + pixel) + share);
    });
  });
}

}  // namespace primitives
}  // namespace
}  // namespace thalweg
