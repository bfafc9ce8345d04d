// One function for each element-wise operation of vm/operations.h. NaN, infinities and integer wrap-around
// behave as on the tfjs cpu backend.
#pragma once

#include "elementary.h"

namespace thalweg {
namespace {
namespace elementwise {

#define THALWEG_ONE(name, result) \
  THALWEG_INLINE Floats name(Floats x) { return result; }
#define THALWEG_TWO(name, result) \
  THALWEG_INLINE Floats name(Floats a, Floats b) { return result; }
#define THALWEG_THREE(name, result) \
  THALWEG_INLINE Floats name(Floats a, Floats b, Floats c) { return result; }

THALWEG_INLINE Floats truth(Ints mask) { return mask ? splat(1) : Floats{}; }
THALWEG_INLINE Ints ints(Floats x) { return as<Ints>(x); }
THALWEG_INLINE Words words(Floats x) { return as<Words>(x); }

/// Truncates modulo 2³², and takes what is not finite to 0.
int32_t wrap(float x) { return fabsf(x) < 0x1p62f ? int32_t(uint32_t(int64_t(x))) : 0; }

THALWEG_INLINE Floats toInt(Floats x) {
  if (!any(~(magnitude(x) < 0x1p31f))) return as<Floats>(__builtin_convertvector(x, Ints));
  Ints wrapped{};
  for (int lane = 0; lane < kLanes; lane++) wrapped[lane] = wrap(x[lane]);
  return as<Floats>(wrapped);
}

/// Unlike C's, JavaScript's ±1 to the power of NaN or infinity is NaN.
float power(float a, float b) { return fabsf(a) == 1 && !(fabsf(b) < kInfinity) ? kNaN : powf(a, b); }

/// The remainder with the sign of the divisor.
float flooredRemainder(float a, float b) {
  const double remainder = fmod(double(a), double(b));
  return float((a < 0) == (b < 0) ? remainder : fmod(remainder + b, double(b)));
}

int32_t flooredQuotient(int32_t a, int32_t b) {
  return b == 0 ? 0 : int32_t(uint32_t(int64_t(::floor(double(a) / b))));
}

/// For |x| = n ln √2 + r and tanh r = p/q, tanh |x| = (g + p)/(g + q), where g = (2ⁿ − 1)(p + q)/2.
/// p/q is a Padé approximant, and r runs from −0.09 to 0.25, so that g + p cancels little.
THALWEG_INLINE Floats tanh(Floats x) {
  // The low bits of `rounded` are the exponent field of 2ⁿ⁻¹.
  constexpr float kBiasedRounder = kRounder + 126;
  const Floats size = splat(10) < magnitude(x) ? splat(10) : magnitude(x);
  const Floats rounded = fused(size - 0.08f, splat(2.88539008f), splat(kBiasedRounder));
  const Floats r = fused(rounded - kBiasedRounder, splat(-0.34657359f), size), r2 = r * r;
  const Floats p = fused(r2 * r, splat(2.f / 21), r), q = polynomial(r2, 1.f, 3.f / 7, 1.f / 105);
  const Floats half = as<Floats>(words(rounded) << 23) - 0.5f, sum = p + q;
  return withSignOf(x, fused(half, sum, p) / fused(half, sum, q));
}

/// x + x p(x²) below 1, and 1 − exp q(|x| − 1) above, with minimax polynomials. From 4 on it rounds to 1.
THALWEG_INLINE Floats erf(Floats x) {
  const Floats size = clamp(magnitude(x), 0, 4);
  const Floats p = polynomial(size * size, 0.128379166f, -0.37612626f, 0.112835787f, -0.0268533472f,
                              0.0051871622f, -0.00079978531f, 7.80690316e-05f);
  const Exponential tail(polynomial(size - 1, -1.84960556f, -2.63896322f, -0.843164921f, -0.0412968434f,
                                    0.00951757282f, -0.00153242028f, 0.000104266248f));
  return withSignOf(x, size < 1 ? fused(size, p, size) : 1 - tail.scale(tail.fraction + 1));
}

/// (reach − |s|)₊, or NaN.
THALWEG_INLINE Floats tent(float reach, Floats s) {
  const Floats height = reach - magnitude(s);
  return height < 0 ? Floats{} : height;
}

/// The cubic B-spline with knots 1 apart, ((2 − |s|)₊³ − 4 (1 − |s|)₊³)/6 at s = x − peak.
THALWEG_INLINE Floats cubicSpline(Floats x, Floats peak) {
  const Floats p = tent(2, x - peak), q = tent(1, x - peak);
  return fused(p * p, p * (1.f / 6), q * q * (q * (-4.f / 6)));
}

THALWEG_INLINE Floats cubicSplineSlope(Floats x, Floats peak) {
  const Floats p = tent(2, x - peak), q = tent(1, x - peak);
  return withSignOf(peak - x, fused(p, p * 0.5f, q * (q * -2.f)));
}

THALWEG_ONE(copy, x)
THALWEG_ONE(neg, -x)
THALWEG_ONE(abs, magnitude(x))
THALWEG_ONE(sign, truth(x > 0) - truth(x < 0))
THALWEG_ONE(floor, roundDown(x))
THALWEG_ONE(ceil, -roundDown(-x))
THALWEG_ONE(round, nearest(x))
THALWEG_ONE(sqrt, squareRoot(x))
THALWEG_ONE(rsqrt, 1 / squareRoot(x))
THALWEG_ONE(exp, exponential(x))
THALWEG_ONE(expm1, exponentialMinusOne(x))
THALWEG_ONE(log, logarithm(x))
THALWEG_ONE(log1p, logarithmOfOnePlus(x))
THALWEG_ONE(sigmoid, 1 / (1 + exponential(-x)))
THALWEG_ONE(softplus, (x < 0 ? Floats{} : x) + logarithmOfOnePlus(exponential(-magnitude(x))))
THALWEG_ONE(sin, sine(x, 0, sinf))
THALWEG_ONE(cos, sine(x, 1, cosf))
THALWEG_ONE(tan, byLane(tanf, x))
THALWEG_ONE(asin, byLane(asinf, x))
THALWEG_ONE(acos, byLane(acosf, x))
THALWEG_ONE(atan, byLane(atanf, x))
THALWEG_ONE(sinh, byLane(sinhf, x))
THALWEG_ONE(cosh, byLane(coshf, x))
THALWEG_ONE(asinh, byLane(asinhf, x))
THALWEG_ONE(acosh, byLane(acoshf, x))
THALWEG_ONE(atanh, byLane(atanhf, x))
THALWEG_ONE(toFloat, __builtin_convertvector(ints(x), Floats))

THALWEG_TWO(add, a + b)
THALWEG_TWO(sub, a - b)
THALWEG_TWO(mul, a* b)
THALWEG_TWO(div, a / b)
THALWEG_TWO(max, larger(a, b))
THALWEG_TWO(min, smaller(a, b))
THALWEG_TWO(pow, byLane(power, a, b))
THALWEG_TWO(mod, byLane(flooredRemainder, a, b))
THALWEG_TWO(atan2, byLane(atan2f, a, b))
THALWEG_TWO(step, a > 0 ? splat(1) : (a != a ? a : b))
THALWEG_TWO(equal, truth(a == b))
THALWEG_TWO(notEqual, truth(a != b))
THALWEG_TWO(less, truth(a < b))
THALWEG_TWO(lessEqual, truth(a <= b))

THALWEG_TWO(addInt, as<Floats>(words(a) + words(b)))
THALWEG_TWO(subInt, as<Floats>(words(a) - words(b)))
THALWEG_TWO(mulInt, as<Floats>(words(a) * words(b)))
THALWEG_TWO(floorDivInt, as<Floats>(byLane(flooredQuotient, ints(a), ints(b))))
THALWEG_TWO(modInt, ints(b) == 0 ? b : subInt(a, mulInt(floorDivInt(a, b), b)))
THALWEG_TWO(maxInt, ints(a) > ints(b) ? a : b)
THALWEG_TWO(minInt, ints(a) < ints(b) ? a : b)
THALWEG_TWO(equalInt, truth(ints(a) == ints(b)))
THALWEG_TWO(notEqualInt, truth(ints(a) != ints(b)))
THALWEG_TWO(lessInt, truth(ints(a) < ints(b)))
THALWEG_TWO(lessEqualInt, truth(ints(a) <= ints(b)))

THALWEG_THREE(select, a != 0 ? b : c)
// Pairs of operations that save a trip through memory. They round twice, as the pair would.
THALWEG_THREE(mulAdd, a* b + c)
THALWEG_THREE(mulSub, a* b - c)
THALWEG_THREE(subMul, c - a * b)
THALWEG_THREE(mulMul, a * b * c)

#undef THALWEG_ONE
#undef THALWEG_TWO
#undef THALWEG_THREE

}  // namespace elementwise
}  // namespace
}  // namespace thalweg
