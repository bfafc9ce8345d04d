// Vectors of the width that this translation unit is compiled for. Everything under simd/ has internal
// linkage and avoids library templates, so that the variants cannot be mixed up when they are linked.
#pragma once

#include <stdint.h>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#define THALWEG_INLINE inline __attribute__((always_inline))

namespace thalweg {
namespace {

// A matmul tile keeps kTileRows × kTileVectors sums in registers.
#if defined(__AVX512F__)
#define THALWEG_VARIANT avx512
constexpr int kLanes = 16, kTileRows = 6, kTileVectors = 4;
#elif defined(__AVX2__)
#define THALWEG_VARIANT avx2
constexpr int kLanes = 8, kTileRows = 6, kTileVectors = 2;
#elif defined(__x86_64__)
#define THALWEG_VARIANT sse2
constexpr int kLanes = 4, kTileRows = 4, kTileVectors = 2;
#elif defined(__aarch64__)
#define THALWEG_VARIANT neon
constexpr int kLanes = 4, kTileRows = 6, kTileVectors = 4;
#else
#define THALWEG_VARIANT simd128
constexpr int kLanes = 4, kTileRows = 4, kTileVectors = 2;
#endif

using Floats = float __attribute__((vector_size(4 * kLanes)));
using Ints = int32_t __attribute__((vector_size(4 * kLanes)));
using Words = uint32_t __attribute__((vector_size(4 * kLanes)));

constexpr float kInfinity = __builtin_inff(), kNaN = __builtin_nanf("");
constexpr uint32_t kSignBit = 0x80000000u;

/// The same bits as another type.
template <class To, class From>
THALWEG_INLINE To as(From value) {
  static_assert(sizeof(To) == sizeof(From));
  To result;
  __builtin_memcpy(&result, &value, sizeof(To));
  return result;
}

THALWEG_INLINE Floats load(const float* from) {
  Floats value;
  __builtin_memcpy(&value, from, sizeof(value));
  return value;
}

THALWEG_INLINE void store(float* to, Floats value) { __builtin_memcpy(to, &value, sizeof(value)); }

/// Hides where a value came from, so that a short loop which stores it is not made a call of memcpy or
/// memset.
THALWEG_INLINE Floats opaque(Floats value) {
#if defined(__x86_64__)
  asm("" : "+v"(value));
#elif defined(__aarch64__)
  asm("" : "+w"(value));
#endif
  return value;
}

/// Hides where an address came from, so that what lies after it is reached by constant offsets.
THALWEG_INLINE float* opaque(float* address) {
#if !defined(__wasm__)
  asm("" : "+r"(address));
#endif
  return address;
}

THALWEG_INLINE Floats splat(float value) { return value - Floats{}; }

/// Repeats an element of any type. It goes through integers, because arithmetic may change a NaN's bits.
THALWEG_INLINE Floats repeat(const float* element) { return as<Floats>(as<uint32_t>(*element) + Words{}); }

/// first, first + 1, and so on.
THALWEG_INLINE Words countFrom(uint32_t first) {
  Words lanes{};
  for (int lane = 0; lane < kLanes; lane++) lanes[lane] = lane;
  return lanes + first;
}

/// a·b + c, in one instruction where there is one. The compiler is told never to fuse these by itself.
THALWEG_INLINE Floats fused(Floats a, Floats b, Floats c) {
#if defined(__AVX512F__)
  return _mm512_fmadd_ps(a, b, c);
#elif defined(__AVX2__)
  return _mm256_fmadd_ps(a, b, c);
#elif defined(__aarch64__)
  return vfmaq_f32(c, a, b);
#else
  return a * b + c;
#endif
}

THALWEG_INLINE Floats squareRoot(Floats x) {
#if defined(__AVX512F__)
  return _mm512_maskz_sqrt_ps(0xffff, x);
#elif defined(__AVX2__)
  return _mm256_sqrt_ps(x);
#elif defined(__x86_64__)
  return _mm_sqrt_ps(x);
#elif defined(__aarch64__)
  return vsqrtq_f32(x);
#else
  return __builtin_wasm_sqrt_f32x4(x);
#endif
}

/// Limits x to [low, high], and lets NaN through.
THALWEG_INLINE Floats clamp(Floats x, float low, float high) {
#if defined(__AVX512F__)
  return _mm512_maskz_min_ps(0xffff, splat(high), _mm512_maskz_max_ps(0xffff, splat(low), x));
#else
  x = x < splat(low) ? splat(low) : x;
  return splat(high) < x ? splat(high) : x;
#endif
}

THALWEG_INLINE bool any(Ints mask) {
  int32_t found = 0;
  for (int lane = 0; lane < kLanes; lane++) found |= mask[lane];
  return found != 0;
}

/// Adds the halves of a vector together until one lane is left.
template <int lanes = kLanes, class Vector>
THALWEG_INLINE float sumOfLanes(Vector x) {
  if constexpr (lanes == 4) {
    return (x[0] + x[2]) + (x[1] + x[3]);
  } else {
    typedef float Half __attribute__((vector_size(2 * lanes)));
    Half low, high;
    __builtin_memcpy(&low, &x, sizeof(low));
    __builtin_memcpy(&high, reinterpret_cast<const char*>(&x) + sizeof(low), sizeof(high));
    return sumOfLanes<lanes / 2>(low + high);
  }
}

/// In floats.
constexpr int kCacheLine = 16;

/// Asks for a line to be brought to the level-2 cache. It is not read, so it may lie outside every buffer.
THALWEG_INLINE void prefetch([[maybe_unused]] const float* base, [[maybe_unused]] intptr_t offset) {
#if !defined(__wasm__)
  const uintptr_t address = reinterpret_cast<uintptr_t>(base) + uintptr_t(offset) * sizeof(float);
  __builtin_prefetch(reinterpret_cast<const void*>(address), 0, 2);
#endif
}

/// Asks for a run of memory a little at a time, so that it arrives while other work is done.
class Prefetcher {
 public:
  /// For `count` floats that start `offset` after `base`, in `turns` calls of `advance`.
  Prefetcher(const float* base, intptr_t offset, int32_t count, int32_t turns)
      : base_(base), next_(offset), lines_((count / kCacheLine + turns - 1) / turns) {}

  THALWEG_INLINE void advance() {
    for (int32_t i = 0; i < lines_; i++, next_ += kCacheLine) prefetch(base_, next_);
  }

 private:
  const float* base_;
  intptr_t next_;
  int32_t lines_;
};

/// Applies a scalar function to each lane.
template <class Function, class Vector, class... More>
THALWEG_INLINE Vector byLane(Function function, Vector x, More... more) {
  for (int lane = 0; lane < kLanes; lane++) x[lane] = function(x[lane], more[lane]...);
  return x;
}

/// The first `count` elements, fewer than kLanes or not, followed by zeros.
THALWEG_INLINE Floats loadSome(const float* from, int32_t count) {
  if (count >= kLanes) return load(from);
#if defined(__AVX512F__)
  return _mm512_maskz_loadu_ps(__mmask16((1 << count) - 1), from);
#elif defined(__AVX2__)
  return _mm256_maskload_ps(from, as<__m256i>(as<Ints>(countFrom(0)) < count));
#else
  Floats value{};
  for (int lane = 0; lane < kLanes - 1; lane++) value[lane] = lane < count ? from[lane] : 0;
  return value;
#endif
}

THALWEG_INLINE void storeSome(float* to, Floats value, int32_t count) {
  if (count >= kLanes) return store(to, value);
#if defined(__AVX512F__)
  _mm512_mask_storeu_ps(to, __mmask16((1 << count) - 1), value);
#elif defined(__AVX2__)
  // Not a masked store, which is very slow on some processors.
  __m128 part = _mm256_castps256_ps128(value);
  if (count & 4) {
    _mm_storeu_ps(to, part);
    part = _mm256_extractf128_ps(value, 1);
    to += 4;
  }
  if (count & 2) {
    __builtin_memcpy(to, &part, 2 * sizeof(float));
    part = _mm_movehl_ps(part, part);
    to += 2;
  }
  if (count & 1) _mm_store_ss(to, part);
#else
  for (int lane = 0; lane < kLanes - 1; lane++) {
    if (lane < count) to[lane] = value[lane];
  }
#endif
}

/// Copies `count` elements of any type between strided runs. It touches nothing beyond them.
THALWEG_INLINE void copyRun(float* to, int32_t toStride, const float* from, int32_t fromStride,
                            int32_t count) {
  int32_t i = 0;
  if (toStride == 1 && fromStride == 1) {
    for (; i <= count - kLanes; i += kLanes) store(to + i, opaque(load(from + i)));
    if (kLanes > 4 && i < count) return storeSome(to + i, loadSome(from + i, count - i), count - i);
  } else if (toStride == 1 && fromStride == 0 && count >= kLanes) {
    for (const Floats value = repeat(from); i <= count - kLanes; i += kLanes) store(to + i, value);
  }
  for (; i < count; i++) __builtin_memcpy(to + i * toStride, from + i * fromStride, sizeof(float));
}

}  // namespace
}  // namespace thalweg
