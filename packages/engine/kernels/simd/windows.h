// Where the windows of vm/windows.h lie, and copies between images and blocks of their patch matrix.
#pragma once

#include "vector.h"
#include "vm/variant.h"
#include "vm/windows.h"

namespace thalweg {
namespace {

/// A place in a stack of boxes, which moves on row by row without dividing.
struct Cursor {
  int32_t box, z, y, x;
  int32_t depth, height, width;

  THALWEG_INLINE Cursor(int32_t index, int32_t depth, int32_t height, int32_t width)
      : box(index / width / height / depth),
        z(index / width / height % depth),
        y(index / width % height),
        x(index % width),
        depth(depth),
        height(height),
        width(width) {}

  /// At most to the end of the row.
  THALWEG_INLINE void advance(int32_t count) {
    if ((x += count) < width) return;
    x = 0;
    if (++y < height) return;
    y = 0;
    if (++z < depth) return;
    z = 0;
    box++;
  }
};

THALWEG_INLINE Cursor windowAt(const WindowSettings& s, int32_t index) {
  return Cursor(index, s.depth.count, s.height.count, s.width.count);
}

THALWEG_INLINE int32_t positionOf(const WindowAxis& axis, int32_t window, int32_t tap) {
  return window * axis.stride + tap * axis.dilation - axis.before;
}

THALWEG_INLINE Range partOf(int64_t count, int32_t part, int32_t parts) {
  return {int32_t(count * part / parts), int32_t(count * (part + 1) / parts)};
}

THALWEG_INLINE void clear(float* to, int32_t count) {
  for (; count > 0; count -= kLanes, to += kLanes) storeSome(to, Floats{}, count);
}

/// Cuts some rows and columns of the patch matrix into runs that lie together in the images. It calls
/// `inside(at, offset, count)` or `padding(at, count)` on each, where `at` is its place in a block whose rows
/// are `pitch` apart. The runs of one row come in order.
template <class Inside, class Padding>
THALWEG_INLINE void forEachPatchRun(const WindowSettings& s, Range rows, Range columns, int32_t pitch,
                                    Inside inside, Padding padding) {
  const int32_t tapsInRun = s.width.dilation == 1 ? s.width.taps : 1, run = tapsInRun * s.channels;
  const int32_t lineLength = s.width.length * s.channels, step = s.width.stride * s.channels;
  const Cursor firstTap(columns.begin / run * tapsInRun, s.depth.taps, s.height.taps, s.width.taps);
  const int32_t firstSkip = columns.begin % run, width = columns.end - columns.begin;

  Cursor window = windowAt(s, rows.begin);
  for (int32_t row = rows.begin, windows; row < rows.end; row += windows, window.advance(windows)) {
    windows = lesser(rows.end - row, s.width.count - window.x);
    Cursor tap = firstTap;
    for (int32_t column = 0, skip = firstSkip, count; column < width; column += count, skip = 0) {
      count = lesser(run - skip, width - column);
      const int32_t z = positionOf(s.depth, window.z, tap.z), y = positionOf(s.height, window.y, tap.y);
      int32_t x = positionOf(s.width, window.x, tap.x) * s.channels + skip;
      int32_t at = (row - rows.begin) * pitch + column;
      tap.advance(tapsInRun);
      if (z < 0 || z >= s.depth.length || y < 0 || y >= s.height.length) {
        for (int32_t i = 0; i < windows; i++, at += pitch) padding(at, count);
        continue;
      }
      const int32_t line = ((window.box * s.depth.length + z) * s.height.length + y) * lineLength;
      for (int32_t i = 0; i < windows; i++, at += pitch, x += step) {
        if (__builtin_expect(x >= 0 && x <= lineLength - count, 1)) {
          inside(at, line + x, count);
          continue;
        }
        const int32_t first = x < 0 ? lesser(-x, count) : 0;
        const int32_t last = x < lineLength ? lesser(lineLength - x, count) : 0;
        padding(at, first);
        if (last > first) inside(at + first, line + (x + first), last - first);
        padding(at + last, count - last);
      }
    }
  }
}

/// Fills a block of the patch matrix. It may write up to a vector beyond each row.
__attribute__((noinline)) void unfold(const WindowSettings s, const float* images, Range rows, Range columns,
                                      float* block, int32_t pitch) {
  const int32_t lastWhole = int32_t(s.batch * pixelCount(s) * s.channels) - kLanes;
  // The next block lies about this much further on. It arrives while this one is multiplied.
  const intptr_t ahead = (rows.end - rows.begin) * pixelCount(s) * s.channels / windowCount(s);
  const auto copy = [=](int32_t at, int32_t offset, int32_t count) {
    float* to = block + at;
    const float* from = images + offset;
    if (__builtin_expect(offset + count > lastWhole, 0)) return copyRun(to, 1, from, 1, count);
    // A narrow move seldom crosses a cache line.
    if (count <= 4) return void(__builtin_memcpy(to, from, 4 * sizeof(float)));
    for (intptr_t i = 0; i < count; i += kLanes) {
      store(to + i, opaque(load(from + i)));
      if (kLanes == kCacheLine || i % kCacheLine == 0) prefetch(from, ahead + i);
    }
  };
  forEachPatchRun(s, rows, columns, pitch, copy, [=](int32_t at, int32_t count) {
    for (intptr_t i = 0; i < count; i += kLanes) store(block + at + i, opaque(Floats{}));
  });
}

/// The adjoint of `unfold`: adds each element of a block to the place that it would be copied from.
__attribute__((noinline)) void foldBack(const WindowSettings s, float* images, Range rows, Range columns,
                                        const float* block, int32_t pitch) {
  const auto add = [=](int32_t at, int32_t offset, int32_t count) {
    float* to = images + offset;
    const float* from = block + at;
    for (; count >= kLanes; count -= kLanes, to += kLanes, from += kLanes) store(to, load(to) + load(from));
    // One at a time, because the next window reads these again, and would wait long for a masked store.
    for (int32_t i = 0; i < count % kLanes; i++) to[i] += from[i];
  };
  forEachPatchRun(s, rows, columns, pitch, add, [](int32_t, int32_t) {});
}

}  // namespace
}  // namespace thalweg
