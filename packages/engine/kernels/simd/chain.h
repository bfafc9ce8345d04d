// Runs of cheap element-wise steps. Alone, each would wait on its store. So a strip of vectors is held in
// machine registers while a whole run is applied to it, and only what is read later is stored.
#pragma once

#include "elementwise.h"
#include "vm/format.h"

namespace thalweg {
namespace {

/// Where the block of each of a map's slots is.
struct Slots {
  float* const* data;
  /// A bit for each slot that holds one repeated value.
  uint64_t scalars;

  THALWEG_INLINE bool isScalar(int32_t slot) const { return scalars >> slot & 1; }
};

/// Half of the machine's vector registers.
constexpr int kHeldVectors = kTileVectors * 4;

/// What each link makes of the held value h and its other arguments.
namespace links {

#define THALWEG_LINK(name, count, result)                                                             \
  struct name {                                                                                       \
    static constexpr int kOthers = count;                                                             \
    static THALWEG_INLINE Floats of(Floats h, [[maybe_unused]] Floats b, [[maybe_unused]] Floats c) { \
      return result;                                                                                  \
    }                                                                                                 \
  };

THALWEG_LINK(thenNeg, 0, -h)
THALWEG_LINK(thenAbs, 0, magnitude(h))
THALWEG_LINK(thenSquare, 0, h* h)
THALWEG_LINK(thenAdd, 1, h + b)
THALWEG_LINK(thenSub, 1, h - b)
THALWEG_LINK(thenSubFrom, 1, b - h)
THALWEG_LINK(thenMul, 1, h* b)
THALWEG_LINK(thenDiv, 1, h / b)
THALWEG_LINK(thenDivInto, 1, b / h)
THALWEG_LINK(thenMulAdd, 2, h* b + c)
THALWEG_LINK(thenMulSub, 2, h* b - c)
THALWEG_LINK(thenMulSubFrom, 2, c - h * b)
THALWEG_LINK(thenMulMul, 2, h * b * c)
THALWEG_LINK(thenAddProduct, 2, h + b * c)
THALWEG_LINK(thenSubProduct, 2, h - b * c)
THALWEG_LINK(thenSubFromProduct, 2, b* c - h)
THALWEG_LINK(thenMulProduct, 2, h*(b* c))

#undef THALWEG_LINK

}  // namespace links

/// Works on a strip of `vectors` vectors of a block, from the element `at`.
template <int vectors>
class Chain {
 public:
  THALWEG_INLINE Chain(Slots slots, intptr_t at) : slots_(slots), at_(at) {}

  THALWEG_INLINE void take(const Step& step) {
    if (step.a != kHeld) read<true>(step.a, [&](auto a) { each([&](int v) { held_[v] = a(v); }); });
    // clang-format off
    switch (step.operation) {
#define THALWEG_CASE(name) case MapOperation::name: apply<links::name>(step); break;
      THALWEG_LINKS(THALWEG_CASE)
#undef THALWEG_CASE
      default: __builtin_unreachable();
    }
    // clang-format on
    if (step.result == kHeld) return;
    float* const result = opaque(slots_.data[step.result] + at_);
    each([&](int v) { store(result + v * kLanes, held_[v]); });
  }

 private:
  template <class Visit>
  static THALWEG_INLINE void each(Visit visit) {
#pragma GCC unroll 16
    for (int v = 0; v < vectors; v++) visit(v);
  }

  /// Hands `use` a function that gives each vector of a slot.
  template <bool isUsed, class Use>
  THALWEG_INLINE void read(int32_t slot, Use use) const {
    if constexpr (!isUsed) {
      use([](int) { return Floats{}; });
    } else if (slots_.isScalar(slot)) {
      use([value = load(slots_.data[slot])](int) { return value; });
    } else {
      use([from = opaque(slots_.data[slot] + at_)](int v) { return load(from + v * kLanes); });
    }
  }

  template <class Link>
  THALWEG_INLINE void apply(const Step& step) {
    read<(Link::kOthers > 0)>(step.b, [&](auto b) {
      read<(Link::kOthers > 1)>(
          step.c, [&](auto c) { each([&](int v) { held_[v] = Link::of(held_[v], b(v), c(v)); }); });
    });
  }

  Slots slots_;
  intptr_t at_;
  Floats held_[vectors] = {};
};

/// Takes a run of links on the elements from `at` to `count`, in the widest strips that fit.
template <int vectors = kHeldVectors>
__attribute__((noinline, flatten)) void applyChain(const Step* first, const Step* end, Slots slots,
                                                   intptr_t at, intptr_t count) {
  for (; count - at > (vectors - 1) * kLanes; at += vectors * kLanes) {
    Chain<vectors> chain(slots, at);
    for (const Step* step = first; step < end; step++) chain.take(*step);
  }
  if constexpr (vectors > 1) {
    if (at < count) applyChain<(vectors > 4 ? 4 : 1)>(first, end, slots, at, count);
  }
}

}  // namespace
}  // namespace thalweg
