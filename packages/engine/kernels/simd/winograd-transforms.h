// The matrices of Winograd's F(4, 3), for the points 0, ±a, ±b and ∞. These a and b round about three times
// less than the customary 1 and 2, and keep the entries of A and B exact.
#pragma once

#include "vector.h"

namespace thalweg {
namespace {
namespace transforms {

constexpr float a = 0.625f, b = 1.5f, aa = a * a, bb = b * b;
/// The reciprocals of Lagrange's denominators at 0, ±a and ±b.
constexpr float kAtZero = 1 / (aa * bb), kAtA = 1 / (2 * aa * (aa - bb)), kAtB = 1 / (2 * bb * (bb - aa));

/// c x + y.
THALWEG_INLINE Floats plus(float c, Floats x, Floats y) { return fused(splat(c), x, y); }

/// Bᵀ. Each row holds the coefficients of the polynomial that vanishes at the other finite points.
struct Pixels {
  static constexpr int kFrom = 6, kTo = 6;
  static THALWEG_INLINE void apply(const Floats* d, Floats* v) {
    const Floats evenA = plus(-bb, d[2], d[4]), oddA = plus(-bb, d[1], d[3]);
    const Floats evenB = plus(-aa, d[2], d[4]), oddB = plus(-aa, d[1], d[3]);
    v[0] = plus(aa * bb, d[0], plus(-aa - bb, d[2], d[4]));
    v[1] = plus(a, oddA, evenA);
    v[2] = plus(-a, oddA, evenA);
    v[3] = plus(b, oddB, evenB);
    v[4] = plus(-b, oddB, evenB);
    v[5] = plus(aa * bb, d[1], plus(-aa - bb, d[3], d[5]));
  }
};

/// G: the filter as a polynomial, at each point and over its denominator.
struct Filter {
  static constexpr int kFrom = 3, kTo = 6;
  static THALWEG_INLINE void apply(const Floats* g, Floats* u) {
    const Floats evenA = plus(aa, g[2], g[0]), evenB = plus(bb, g[2], g[0]);
    u[0] = kAtZero * g[0];
    u[1] = kAtA * plus(a, g[1], evenA);
    u[2] = kAtA * plus(-a, g[1], evenA);
    u[3] = kAtB * plus(b, g[1], evenB);
    u[4] = kAtB * plus(-b, g[1], evenB);
    u[5] = g[2];
  }
};

/// Gᵀ.
struct FilterAdjoint {
  static constexpr int kFrom = 6, kTo = 3;
  static THALWEG_INLINE void apply(const Floats* u, Floats* g) {
    const Floats evenA = kAtA * (u[1] + u[2]), evenB = kAtB * (u[3] + u[4]);
    g[0] = plus(kAtZero, u[0], evenA + evenB);
    g[1] = plus(a * kAtA, u[1] - u[2], b * kAtB * (u[3] - u[4]));
    g[2] = plus(aa, evenA, plus(bb, evenB, u[5]));
  }
};

/// Aᵀ. Row i holds the i-th powers of the points.
struct Responses {
  static constexpr int kFrom = 6, kTo = 4;
  static THALWEG_INLINE void apply(const Floats* m, Floats* y) {
    const Floats evenA = m[1] + m[2], oddA = m[1] - m[2], evenB = m[3] + m[4], oddB = m[3] - m[4];
    y[0] = m[0] + (evenA + evenB);
    y[1] = plus(a, oddA, b * oddB);
    y[2] = plus(aa, evenA, bb * evenB);
    y[3] = plus(a * aa, oddA, plus(b * bb, oddB, m[5]));
  }
};

/// A.
struct ResponsesAdjoint {
  static constexpr int kFrom = 4, kTo = 6;
  static THALWEG_INLINE void apply(const Floats* y, Floats* m) {
    const Floats evenA = plus(aa, y[2], y[0]), oddA = plus(aa, y[3], y[1]);
    const Floats evenB = plus(bb, y[2], y[0]), oddB = plus(bb, y[3], y[1]);
    m[0] = y[0];
    m[1] = plus(a, oddA, evenA);
    m[2] = plus(-a, oddA, evenA);
    m[3] = plus(b, oddB, evenB);
    m[4] = plus(-b, oddB, evenB);
    m[5] = y[3];
  }
};

/// T X Tᵀ. Entry i of X, counted row by row, is `read(i)`, and `write(i, value)` takes those of the result.
template <class T, class Read, class Write>
THALWEG_INLINE void onSquare(Read read, Write write) {
  Floats half[T::kFrom][T::kTo], line[T::kFrom], result[T::kTo];
#pragma GCC unroll 6
  for (int column = 0; column < T::kFrom; column++) {
#pragma GCC unroll 6
    for (int row = 0; row < T::kFrom; row++) line[row] = read(row * T::kFrom + column);
    T::apply(line, half[column]);
  }
#pragma GCC unroll 6
  for (int row = 0; row < T::kTo; row++) {
#pragma GCC unroll 6
    for (int column = 0; column < T::kFrom; column++) line[column] = half[column][row];
    T::apply(line, result);
#pragma GCC unroll 6
    for (int column = 0; column < T::kTo; column++) write(row * T::kTo + column, result[column]);
  }
}

}  // namespace transforms
}  // namespace
}  // namespace thalweg
