// What the machine needs from one instruction set. Each kernel does a part of an instruction on the calling
// thread, and gives the same bits however the instruction is divided.
#pragma once

#include "format.h"

namespace thalweg {

/// From `begin` up to, and without, `end`.
struct Range {
  int32_t begin, end;
};

struct Variant {
  const char* name;
  /// A Matmul's columns may be divided at multiples of this.
  int32_t panelWidth;
  void (*map)(const Map&, Buffers, Range elements);
  void (*pack)(const Pack&, Buffers, int32_t batch, Range depth);
  void (*matmul)(const Matmul&, Buffers, int32_t batch, Range rows, Range columns);
  void (*reduce)(const Reduce&, Buffers, Range outer, Range inner);
  /// False, with the culprit in `badIndex`, if an index is out of range.
  bool (*gather)(const Gather&, Buffers, Range rows, int32_t& badIndex);
  void (*scatter)(const Scatter&, Buffers);
  void (*fused)(const Fused&, Buffers, Range units);
};

/// The variants that this processor can run, fastest first, ending with a null.
const Variant* const* supportedVariants();

}  // namespace thalweg
