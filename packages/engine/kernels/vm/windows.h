// The primitives that slide a window over images [batch, depth, height, width, channels]. A row of the patch
// matrix P(x) is what one window holds, tap by tap and then channel by channel, with zeros in the padding.
//
// convolve, convolveByInput and convolveByFilter are the gradients of ⟨P(x) · filter, y⟩ by y, by x and by
// the filter. The depthwise three are the same for a filter [taps, channels] that keeps the channels apart.
#pragma once

#include "fused.h"

namespace thalweg {

/// Tap t of window i, of `count`, lies at i · stride + t · dilation − before. Beyond `length` is padding.
struct WindowAxis {
  int32_t length, count, taps, stride, dilation, before;
};

struct WindowSettings {
  int32_t batch, channels, outputs;
  /// A gradient by the filter is summed over this many runs of windows, and gives each sum.
  int32_t parts;
  WindowAxis depth, height, width;
};

enum WindowArgument { kImages, kFilter, kResponses };

/// A unit of convolveByFilter is this many rows of the filter, in one part.
constexpr int32_t kFilterRows = 96;

/// These three count in one image, and are negative for settings that are not valid.
static inline int64_t pixelCount(const WindowSettings& s) {
  return volume(s.depth.length, s.height.length, s.width.length);
}
static inline int64_t windowCount(const WindowSettings& s) {
  return volume(s.depth.count, s.height.count, s.width.count);
}
static inline int64_t tapCount(const WindowSettings& s) {
  return volume(s.depth.taps, s.height.taps, s.width.taps);
}

namespace footprints {

/// Whether every position that the kernels work out along an axis fits 32 bits, in units of `scale`.
static inline bool isAddressable(const WindowAxis& axis, int32_t scale) {
  const int64_t windows = volume(axis.count, axis.stride), taps = volume(axis.taps, axis.dilation);
  const int64_t margin = axis.before < 0 ? -int64_t{axis.before} : axis.before;
  return windows > 0 && taps > 0 && volume(windows + taps + margin + axis.length, scale) > 0;
}

/// That of a kernel which gives `missing` from the other arrays, with a filter of `filterSize`.
static inline Footprint sliding(WindowArgument missing, const WindowSettings& s, int64_t filterSize,
                                int64_t costPerWindow) {
  const int64_t windows = volume(s.batch, windowCount(s));
  Footprint footprint{};
  int64_t* sizes = footprint.arguments;
  sizes[kImages] = volume(s.batch, pixelCount(s), s.channels);
  sizes[kFilter] = filterSize;
  sizes[kResponses] = volume(windows, s.outputs);
  if (sizes[kImages] < 0 || filterSize < 0 || sizes[kResponses] < 0 || !isAddressable(s.depth, 1) ||
      !isAddressable(s.height, 1) || !isAddressable(s.width, s.channels)) {
    return kInvalidFootprint;
  }
  footprint.result = missing == kFilter ? volume(s.parts, filterSize) : sizes[missing];
  sizes[missing] = 0;
  // Windows overlap, so only whole images can be added to independently.
  footprint.units = missing == kResponses ? windows : missing == kImages ? s.batch : s.parts;
  footprint.grain = missing == kResponses ? 24 : 1;
  footprint.cost = windows * costPerWindow;
  return footprint;
}

/// convolve reads its filter packed, as a Matmul does, and convolveByInput reads the transpose packed.
static inline Footprint convolution(WindowArgument missing, const Fused& fused) {
  const auto s = settingsOf<WindowSettings>(fused);
  const int64_t rows = volume(tapCount(s), s.channels);
  const int64_t size = volume(missing == kImages ? paddedColumns(rows) : rows,
                              missing == kResponses ? paddedColumns(s.outputs) : s.outputs);
  Footprint footprint = sliding(missing, s, size, 16 + size / 4);
  if (missing == kFilter) footprint.units = volume(s.parts, (rows - 1) / kFilterRows + 1);
  return footprint;
}

static inline Footprint channelwise(WindowArgument missing, const Fused& fused, bool hasFilter = true) {
  const auto s = settingsOf<WindowSettings>(fused);
  const int64_t size = volume(tapCount(s), s.channels);
  if (size < 0 || s.outputs != s.channels) return kInvalidFootprint;
  return sliding(missing, s, hasFilter ? size : 0, 64 + 2 * size);
}

static inline Footprint convolve(const Fused& fused) { return convolution(kResponses, fused); }
static inline Footprint convolveByInput(const Fused& fused) { return convolution(kImages, fused); }
static inline Footprint convolveByFilter(const Fused& fused) { return convolution(kFilter, fused); }

static inline Footprint depthwise(const Fused& fused) { return channelwise(kResponses, fused); }
static inline Footprint depthwiseByInput(const Fused& fused) { return channelwise(kImages, fused); }
static inline Footprint depthwiseByFilter(const Fused& fused) { return channelwise(kFilter, fused); }

static inline Footprint maxPool(const Fused& fused) { return channelwise(kResponses, fused, false); }

/// It reads the images too, to find where each window first reaches its maximum.
static inline Footprint maxPoolByInput(const Fused& fused) {
  Footprint footprint = channelwise(kImages, fused, false);
  footprint.arguments[kImages] = footprint.result;
  return footprint;
}

}  // namespace footprints
}  // namespace thalweg
