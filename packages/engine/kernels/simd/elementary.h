// Elementary functions on vectors, within a few units in the last place, with IEEE's special values.
#pragma once

#include <math.h>

#include "vector.h"

namespace thalweg {
namespace {

/// Adding this to a float below 2²² rounds it to a whole number, which then stands in the low bits.
constexpr float kRounder = 0x1.8p23f;
/// ln 2 in two parts, the first so short that its products with exponents are exact.
constexpr float kLn2High = 0x1.62e4p-1f, kLn2Low = 0x1.7f7d1cp-20f;

/// c₀ + c₁x + c₂x² + …
THALWEG_INLINE Floats polynomial(Floats, float last) { return splat(last); }
template <class... Higher>
THALWEG_INLINE Floats polynomial(Floats x, float first, float second, Higher... higher) {
  return fused(polynomial(x, second, higher...), x, splat(first));
}

THALWEG_INLINE Floats magnitude(Floats x) { return as<Floats>(as<Words>(x) & ~kSignBit); }

THALWEG_INLINE Floats withSignOf(Floats sign, Floats x) {
  return as<Floats>(as<Words>(magnitude(x)) | (as<Words>(sign) & kSignBit));
}

/// The larger, or NaN if either is; +0 is above −0.
THALWEG_INLINE Floats larger(Floats a, Floats b) {
  return a == b ? as<Floats>(as<Words>(a) & as<Words>(b)) : (a != a ? a : (a > b ? a : b));
}

THALWEG_INLINE Floats smaller(Floats a, Floats b) {
  return a == b ? as<Floats>(as<Words>(a) | as<Words>(b)) : (a != a ? a : (a < b ? a : b));
}

/// To the nearest whole number, ties to even.
THALWEG_INLINE Floats nearest(Floats x) {
  const Floats size = magnitude(x);
  return size < 0x1p23f ? withSignOf(x, (size + 0x1p23f) - 0x1p23f) : x;
}

THALWEG_INLINE Floats roundDown(Floats x) {
  const Floats whole = nearest(x);
  return whole > x ? whole - 1 : whole;
}

/// eˣ = 2ⁿ (1 + fraction).
struct Exponential {
  Floats n, fraction;

  /// n = round(x / ln 2), and eʳ − 1 on the remainder by a minimax polynomial of relative error 1.3e-8.
  THALWEG_INLINE explicit Exponential(Floats x)
      : n(fused(x, splat(1.44269504f), splat(kRounder)) - kRounder) {
    const Floats r = fused(n, splat(-kLn2Low), fused(n, splat(-kLn2High), x));
    fraction = fused(
        r * r, polynomial(r, 0.499999981f, 0.166665432f, 0.0416672018f, 0.00836658034f, 0.00138825099f), r);
  }

  /// value · 2ⁿ, for |n| up to 250.
  THALWEG_INLINE Floats scale(Floats value) const {
#if defined(__AVX512F__)
    return _mm512_maskz_scalef_ps(0xffff, value, n);
#else
    // In two halves, since 2ⁿ itself may not be a normal float.
    const Words whole = as<Words>(n + kRounder) - as<uint32_t>(kRounder),
                half = as<Words>(as<Ints>(whole) >> 1);
    return value * as<Floats>((half + 127) << 23) * as<Floats>((whole - half + 127) << 23);
#endif
  }
};

THALWEG_INLINE Floats exponential(Floats x) {
  const Exponential e(clamp(x, -104, 89));
  return e.scale(e.fraction + 1);
}

THALWEG_INLINE Floats exponentialMinusOne(Floats x) {
  const Exponential e(clamp(x, -30, 89));
  const Floats power = e.scale(splat(1));
  return x == 0 ? x : (x > 20 ? e.scale(e.fraction + 1) : fused(power, e.fraction, power - 1));
}

/// A positive normal float as m · 2ᵉ, with m in [√½, √2).
struct Mantissa {
  Floats m, e;

  THALWEG_INLINE explicit Mantissa(Floats x) {
    const Ints exponent = as<Ints>(as<Words>(x) - as<uint32_t>(0.70710678f)) >> 23;
    m = as<Floats>(as<Words>(x) - (as<Words>(exponent) << 23));
    e = __builtin_convertvector(exponent, Floats);
  }
};

/// ln m = 2 atanh s = 2s + 2s³/3 + …, where s = (m − 1)/(m + 1).
THALWEG_INLINE Floats logarithm(Floats x) {
  const Ints subnormal = x < 0x1p-126f;
  const Mantissa parts(subnormal ? x * 0x1p24f : x);
  const Floats e = subnormal ? parts.e - 24 : parts.e, f = parts.m - 1, s = f / (f + 2), s2 = s * s;
  // 2s = f − s·f, which keeps the rounding of s out of the leading term.
  const Floats lnM = fused(s, fused(s2, polynomial(s2, 2.f / 3, 2.f / 5, 2.f / 7, 2.f / 9), -f), f);
  const Floats result = fused(e, splat(kLn2High), fused(e, splat(kLn2Low), lnM));
  return x > 0 ? (x == kInfinity ? x : result) : (x == 0 ? splat(-kInfinity) : splat(kNaN));
}

/// ln u for u = 1 + x as rounded, plus the first-order term of what the rounding lost.
THALWEG_INLINE Floats logarithmOfOnePlus(Floats x) {
  const Floats u = x + 1, lost = x - (u - 1);
  return x == 0 ? x : logarithm(u) + (magnitude(lost) > 0 ? lost / u : Floats{});
}

/// sin(x + quarters · π/2), by Taylor series after taking out multiples of π/2. Large x goes to `exact`.
template <class Exact>
THALWEG_INLINE Floats sine(Floats x, uint32_t quarters, Exact exact) {
  const Floats rounded = fused(x, splat(0.636619772f), splat(kRounder)), n = rounded - kRounder;
  const float halfPi[] = {0x1.92p0f, 0x1.fbp-12f, 0x1.51p-22f, 0x1.0b4612p-34f};
  Floats r = x;
  for (const float part : halfPi) r = fused(n, splat(-part), r);
  const Floats r2 = r * r;
  const Floats sin = r * polynomial(r2, 1.f, -1.f / 6, 1.f / 120, -1.f / 5040, 1.f / 362880);
  const Floats cos = polynomial(r2, 1.f, -1.f / 2, 1.f / 24, -1.f / 720, 1.f / 40320, -1.f / 3628800);
  const Words quadrant = as<Words>(rounded) + quarters;
  const Floats result = as<Floats>(as<Words>((quadrant & 1) != 0 ? cos : sin) ^ ((quadrant & 2) << 30));
  const Ints large = magnitude(x) > 8192;
  return any(large) ? (large ? byLane(exact, x) : result) : result;
}

}  // namespace
}  // namespace thalweg
