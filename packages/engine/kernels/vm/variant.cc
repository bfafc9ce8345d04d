#include "variant.h"

namespace thalweg {

#if defined(__x86_64__)

extern const Variant avx512, avx2, sse2;

const Variant* const* supportedVariants() {
  static const Variant* const variants[] = {&avx512, &avx2, &sse2, nullptr};
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return variants + 2;
  return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? variants : variants + 1;
}

#elif defined(__aarch64__)

extern const Variant neon;

const Variant* const* supportedVariants() {
  static const Variant* const variants[] = {&neon, nullptr};
  return variants;
}

#elif defined(__wasm_simd128__)

extern const Variant simd128;

const Variant* const* supportedVariants() {
  static const Variant* const variants[] = {&simd128, nullptr};
  return variants;
}

#else
#error "The kernels are built for x86-64, arm64 and WebAssembly SIMD."
#endif

}  // namespace thalweg
