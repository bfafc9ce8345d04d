// The method of the Four Russians. Four rows of the right matrix have 16 subsets. With the sums of those in a
// table, four bits of a left row cost one addition and not four multiply-adds. Where the left matrix holds
// anything but 0 and 1, that piece is multiplied in the ordinary way.
#pragma once

#include "matmul.h"
#include "transpose.h"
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
          const Block block = fetch(first + k, count, column, width);
          isBinary_[k / kBits] ? lookUp(block, codes_[k / kBits]) : multiplyOut(block, first + k, count);
        }
        write(column, width, first > 0);
      }
    }
  }

 private:
  /// A word holds kBits columns of a left row, and kWords of them are encoded at a time.
  static constexpr int32_t kBits = 32, kWords = 32;
  /// The tables of one word take at most 16 KB, and share the level-1 cache with the sums.
  static constexpr int32_t kVectors = kLanes < 16 ? 4 : 2, kWidth = kVectors * kLanes;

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

  /// kBits rows and kWidth columns of the right matrix.
  struct Block {
    const float* data;
    intptr_t pitch;
  };

  /// A whole block is read in place. Any other is copied to the panel, with zeros beyond it.
  Block fetch(int32_t first, int32_t count, int32_t column, int32_t width) {
    const bool isWhole = count == kBits && width == kWidth;
    if (!isWhole) __builtin_memset(panel_, 0, sizeof(panel_));
    prefetchBlock(first + kBits, column);
    if (s_.isRightTransposed) {
      copyTransposed(panel_, kWidth, right_ + intptr_t{column} * s_.depth + first, s_.depth, width, count);
      return {panel_, kWidth};
    }
    const float* from = right_ + intptr_t{first} * s_.columns + column;
    if (isWhole) return {from, s_.columns};
    for (intptr_t k = 0; k < count; k++) copyRun(panel_ + k * kWidth, 1, from + k * s_.columns, 1, width);
    return {panel_, kWidth};
  }

  /// A block's lines are far apart, so the processor would not see them coming.
  void prefetchBlock(intptr_t first, intptr_t column) const {
    if (first >= s_.depth) return prefetchBlock(0, column + kWidth);
    const bool across = s_.isRightTransposed;
    const intptr_t pitch = across ? s_.depth : s_.columns;
    const intptr_t start = across ? column * pitch + first : first * pitch + column;
    for (intptr_t i = 0; i < (across ? kWidth : kBits); i++) {
      for (int32_t j = 0; j < (across ? kBits : kWidth); j += kCacheLine)
        prefetch(right_, start + i * pitch + j);
    }
  }

  void lookUp(Block block, const uint32_t* codes) {
    for (int group = 0; group < kBits / 4; group++) {
      for (int v = 0; v < kVectors; v++) {
        const auto term = [&](int bit) {
          return load(block.data + (4 * group + bit) * block.pitch + v * kLanes);
        };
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
      // Scaled once, so that each four bits give their entry's place in bytes.
      const uint64_t code = codes[row] * uint64_t{sizeof(tables_[0][0])};
      Floats sums[kVectors];
      for (int v = 0; v < kVectors; v++) sums[v] = sums_[row][v];
#pragma GCC unroll 8
      for (int group = 0; group < kBits / 4; group++) {
        const uint64_t bytes = code >> 4 * group & 15 * sizeof(tables_[0][0]);
        const auto* entry =
            reinterpret_cast<const Floats*>(reinterpret_cast<const char*>(tables_[group]) + bytes);
        for (int v = 0; v < kVectors; v++) sums[v] += entry[v];
      }
      for (int v = 0; v < kVectors; v++) sums_[row][v] = sums[v];
    }
  }

  void multiplyOut(Block block, int32_t first, int32_t count) {
    Tile tile;
    tile.leftRowStride = s_.isLeftTransposed ? 1 : s_.depth;
    tile.leftDepthStride = s_.isLeftTransposed ? s_.rows : 1;
    tile.panelWidth = block.pitch;
    tile.resultRowStride = kWidth;
    tile.depth = count;
    tile.columns = lesser(kWidth, kPanelWidth);
    tile.accumulate = true;
    for (int32_t row = 0; row < height_; row += kTileRows) {
      tile.left = left_ + (top_ + row) * tile.leftRowStride + first * tile.leftDepthStride;
      for (int32_t column = 0; column < kWidth; column += kPanelWidth) {
        tile.panel = block.data + column;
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
