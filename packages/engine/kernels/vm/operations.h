// The operations of the map, reduce and fused instructions. TypeScript reads their names from the built
// kernels, so these lists alone decide the numbering.
#pragma once

// clang-format off

/// Element-wise operations of one, two and three arguments. A truth value is the float 0 or 1.
#define THALWEG_UNARY(X)                                                                               \
  X(copy) X(neg) X(abs) X(sign) X(floor) X(ceil) X(round) X(sqrt) X(rsqrt) X(exp) X(expm1) X(log)      \
  X(log1p) X(sigmoid) X(softplus) X(tanh) X(erf) X(sin) X(cos) X(tan) X(asin) X(acos) X(atan) X(sinh)  \
  X(cosh) X(asinh) X(acosh) X(atanh) X(toInt) X(toFloat)

#define THALWEG_BINARY(X)                                                                              \
  X(add) X(sub) X(mul) X(div) X(max) X(min) X(pow) X(mod) X(atan2) X(step) X(equal) X(notEqual)        \
  X(less) X(lessEqual) X(addInt) X(subInt) X(mulInt) X(floorDivInt) X(modInt) X(maxInt) X(minInt)      \
  X(equalInt) X(notEqualInt) X(lessInt) X(lessEqualInt) X(cubicSpline) X(cubicSplineSlope)

#define THALWEG_TERNARY(X) X(select) X(mulAdd) X(mulSub) X(subMul) X(mulMul)

/// Operations whose result depends on the element's position. Their arguments are scalars.
#define THALWEG_GENERATORS(X) X(iota) X(foldIn) X(bits) X(uniform) X(normal)

/// Whole formulas, each of which fills kCompoundSteps steps.
#define THALWEG_COMPOUNDS(X) X(adam) X(adamW)

/// Arithmetic on a value that passes from step to step in machine registers. They come last.
#define THALWEG_LINKS(X)                                                                               \
  X(thenNeg) X(thenAbs) X(thenSquare) X(thenAdd) X(thenSub) X(thenSubFrom) X(thenMul) X(thenDiv)       \
  X(thenDivInto) X(thenMulAdd) X(thenMulSub) X(thenMulSubFrom) X(thenMulMul) X(thenAddProduct)         \
  X(thenSubProduct) X(thenSubFromProduct) X(thenMulProduct)

#define THALWEG_MAP_OPERATIONS(X)                                                                      \
  THALWEG_UNARY(X) THALWEG_BINARY(X) THALWEG_TERNARY(X) THALWEG_GENERATORS(X) THALWEG_COMPOUNDS(X)     \
  THALWEG_LINKS(X)

#define THALWEG_REDUCTIONS(X) \
  X(sum) X(prod) X(max) X(min) X(sumInt) X(maxInt) X(minInt) X(argMax) X(argMin)

/// Each has a function of its name in `footprints`, under vm/, and one in `primitives`, under simd/.
#define THALWEG_FUSED_KERNELS(X)                                                                       \
  X(splineForward) X(splineByInput) X(splineByCoefficient) X(binaryProduct)                            \
  X(solveTree) X(filterTree) X(filterTreeGradient) X(nearestIndices)                                   \
  X(convolve) X(convolveByInput) X(convolveByFilter)                                                   \
  X(winogradFilter) X(winograd) X(winogradByFilter)                                                    \
  X(depthwise) X(depthwiseByInput) X(depthwiseByFilter) X(maxPool) X(maxPoolByInput)

// clang-format on

namespace thalweg {

#define THALWEG_ENUMERATOR(name) name,
enum class MapOperation : int { THALWEG_MAP_OPERATIONS(THALWEG_ENUMERATOR) count };
enum class Reduction : int { THALWEG_REDUCTIONS(THALWEG_ENUMERATOR) count };
enum class FusedKernel : int { THALWEG_FUSED_KERNELS(THALWEG_ENUMERATOR) count };
#undef THALWEG_ENUMERATOR

/// The three lists, names separated by spaces and lists by a semicolon.
#define THALWEG_NAME(name) #name " "
constexpr char kOperationNames[] = THALWEG_MAP_OPERATIONS(THALWEG_NAME) ";" THALWEG_REDUCTIONS(
    THALWEG_NAME) ";" THALWEG_FUSED_KERNELS(THALWEG_NAME);
#undef THALWEG_NAME

}  // namespace thalweg
