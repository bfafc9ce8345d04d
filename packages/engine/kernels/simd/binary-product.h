// The method of the Four Russians. Four rows of the right matrix have 16 subsets. With the sums of those in a
// table, four bits of a left row cost one addition and not four multiply-adds. Where the left matrix holds
// anything but 0 and 1, that piece is multiplied in the ordinary way.
#pragma once

#include "matmul.h"
#include "vector.h"
#include "vm/binary-product.h"

namespace thalweg {
namespace {

class BinaryProduct {
 public:
  BinaryProduct(const Fused& fused, Buffers buffers)
      : s_(settingsOf<BinaryProductSettings>(fused)),
        left_(resolve(buffers, fused.arguments[0])),
        right_(resolve(buffers, fused.arguments[1])),
        result_(resolve(buffers, fused.result)) {}

  const BinaryProductSettings& settings() const { return s_; }

  /// At most kBinaryRows rows.
  void run(Range rows, Range columns) {
    top_ = rows.begin;
    height_ = rows.end - rows.begin;
    for (int32_t first = 0, depth; first < s_.depth; first += depth) {
      depth = lesser(kWords * kBits, s_.depth - first);
      for (int32_t k = 0; k < depth; k += kBits) encode(k / kBits, first + k, lesser(kBits, depth - k));
      for (int32_t column = columns.begin, width; column < columns.end; column += width) {
        width = lesser(kWidth, columns.end - column);
        __builtin_memset(sums_, 0, height_ * sizeof(sums_[0]));
        for (int32_t k = 0; k < depth; k += kBits) {
          const int32_t count = lesser(kBits, depth - k);
          fetch(first + k, count, column, width);
          isBinary_[k / kBits] ? lookUp(codes_[k / kBits]) : multiplyOut(first + k, count);
        }
        write(column, width, first > 0);
      }
    }
  }

 private:
  /// A word holds kBits columns of a left row, and kWords of them are encoded at a time.
  static constexpr int32_t kBits = 32, kWords = 32;
  /// The tables of one word fit in the level-1 cache.
  static constexpr int32_t kVectors = 4, kWidth = kVectors * kLanes;

  template <int lanes = kLanes, class Vector>
  static THALWEG_INLINE uint32_t unionOfLanes(Vector x) {
    if constexpr (lanes == 4) {
      return (x[0] | x[2]) | (x[1] | x[3]);
    } else {
      typedef uint32_t Half __attribute__((vector_size(2 * lanes)));
      Half halves[2];
      __builtin_memcpy(halves, &x, sizeof(halves));
      return unionOfLanes<lanes / 2>(halves[0] | halves[1]);
    }
  }

  /// Reads `count` columns of the left rows, from `first`, as bits.
  void encode(int32_t word, int32_t first, int32_t count) {
    Ints stray{};
    const auto ones = [&](Floats x) {
      const Ints isOne = x == splat(1);
      stray |= ~isOne & (x != Floats{});
      return as<Words>(isOne);
    };
    if (s_.isLeftTransposed) {
      for (int32_t row = 0; row < height_; row += kLanes) {
        const float* from = left_ + intptr_t{first} * s_.rows + top_ + row;
        Words code{};
        for (int32_t k = 0; k < count; k++) {
          code |= ones(loadSome(from + intptr_t{k} * s_.rows, height_ - row)) & (1u << k);
        }
        __builtin_memcpy(codes_[word] + row, &code, sizeof(code));
      }
    } else {
      const Words bits = (Words{} + 1) << countFrom(0);
      for (int32_t row = 0; row < height_; row++) {
        const float* from = left_ + intptr_t{top_ + row} * s_.depth + first;
        Words code{};
        for (int32_t k = 0; k < count; k += kLanes) code |= ones(loadSome(from + k, count - k)) & (bits << k);
        codes_[word][row] = unionOfLanes(code);
      }
    }
    isBinary_[word] = !any(stray);
  }

  /// Copies a block of the right matrix to the panel, with zeros beyond it.
  void fetch(int32_t first, int32_t count, int32_t column, int32_t width) {
    if (count < kBits || width < kWidth) __builtin_memset(panel_, 0, sizeof(panel_));
    if (!s_.isRightTransposed) {
      for (int32_t k = 0; k < count; k++) {
        copyRun(panel_ + k * kWidth, 1, right_ + intptr_t{first + k} * s_.columns + column, 1, width);
      }
      return;
    }
    const intptr_t stride = s_.depth;
    const float* from = right_ + column * stride + first;
    int32_t j = 0;
    if (count == kBits) {
      for (; j <= width - 4; j += 4) {
        for (int32_t k = 0; k < kBits; k += 4) {
          transposeFour(panel_ + k * kWidth + j, from + j * stride + k, stride);
        }
      }
    }
    for (; j < width; j++) copyRun(panel_ + j, kWidth, from + j * stride, 1, count);
  }

  static THALWEG_INLINE void transposeFour(float* to, const float* from, intptr_t stride) {
    typedef float Four __attribute__((vector_size(16)));
    Four rows[4];
    for (int i = 0; i < 4; i++) __builtin_memcpy(rows + i, from + i * stride, sizeof(Four));
    const auto low = [](Four a, Four b) { return Four{a[0], b[0], a[1], b[1]}; };
    const auto high = [](Four a, Four b) { return Four{a[2], b[2], a[3], b[3]}; };
    const Four a = low(rows[0], rows[2]), b = low(rows[1], rows[3]);
    const Four c = high(rows[0], rows[2]), d = high(rows[1], rows[3]);
    const Four columns[4] = {low(a, b), high(a, b), low(c, d), high(c, d)};
    for (int i = 0; i < 4; i++) __builtin_memcpy(to + i * kWidth, columns + i, sizeof(Four));
  }

  void lookUp(const uint32_t* codes) {
    for (int group = 0; group < kBits / 4; group++) {
      for (int v = 0; v < kVectors; v++) {
        const auto term = [&](int bit) { return load(panel_ + (4 * group + bit) * kWidth + v * kLanes); };
        const Floats low[4] = {Floats{}, term(0), term(1), term(0) + term(1)};
        const Floats high[4] = {Floats{}, term(2), term(3), term(2) + term(3)};
#pragma GCC unroll 16
        for (int subset = 0; subset < 16; subset++) {
          const Floats a = low[subset % 4], b = high[subset / 4];
          tables_[group][subset][v] = subset < 4 ? a : subset % 4 == 0 ? b : a + b;
        }
      }
    }
    const int32_t height = height_;
    for (int32_t row = 0; row < height; row++) {
      const uint32_t code = codes[row];
      Floats sums[kVectors];
      for (int v = 0; v < kVectors; v++) sums[v] = sums_[row][v];
#pragma GCC unroll 8
      for (int group = 0; group < kBits / 4; group++) {
        const Floats* entry = tables_[group][code >> 4 * group & 15];
        for (int v = 0; v < kVectors; v++) sums[v] += entry[v];
      }
      for (int v = 0; v < kVectors; v++) sums_[row][v] = sums[v];
    }
  }

  void multiplyOut(int32_t first, int32_t count) {
    Tile tile;
    tile.leftRowStride = s_.isLeftTransposed ? 1 : s_.depth;
    tile.leftDepthStride = s_.isLeftTransposed ? s_.rows : 1;
    tile.panelWidth = tile.resultRowStride = kWidth;
    tile.depth = count;
    tile.columns = kPanelWidth;
    tile.accumulate = true;
    for (int32_t row = 0; row < height_; row += kTileRows) {
      tile.left = left_ + (top_ + row) * tile.leftRowStride + first * tile.leftDepthStride;
      for (int32_t column = 0; column < kWidth; column += kPanelWidth) {
        tile.panel = panel_ + column;
        tile.result = reinterpret_cast<float*>(sums_[row]) + column;
        multiplyUpTo(height_ - row, tile);
      }
    }
  }

  void write(int32_t column, int32_t width, bool accumulate) {
    for (int32_t row = 0; row < height_; row++) {
      float* to = result_ + intptr_t{top_ + row} * s_.columns + column;
      for (int32_t j = 0; j < width; j += kLanes) {
        const Floats sum = sums_[row][j / kLanes];
        storeSome(to + j, accumulate ? loadSome(to + j, width - j) + sum : sum, width - j);
      }
    }
  }

  const BinaryProductSettings s_;
  const float *left_, *right_;
  float* result_;
  int32_t top_, height_;
  bool isBinary_[kWords];
  uint32_t codes_[kWords][kBinaryRows];
  alignas(64) float panel_[kBits * kWidth];
  Floats tables_[kBits / 4][16][kVectors], sums_[kBinaryRows][kVectors];
};

namespace primitives {

__attribute__((noinline)) void binaryProduct(const Fused& fused, Buffers buffers, Range units) {
  BinaryProduct product(fused, buffers);
  const BinaryProductSettings& s = product.settings();
  const auto span = [](int64_t begin, int64_t end, int32_t size, int32_t limit) {
    return Range{int32_t(begin * size), int32_t(lesser<int64_t>(end * size, limit))};
  };
  const int32_t across = columnBlocks(s);
  for (int32_t at = units.begin, count; at < units.end; at += count) {
    const int32_t down = at / across, first = at % across;
    count = lesser(units.end - at, across - first);
    product.run(span(down, down + 1, kBinaryRows, s.rows),
                span(first, first + count, kBinaryColumns, s.columns));
  }
}

}  // namespace primitives
}  // namespace
}  // namespace thalweg
