// What the machine knows of a fused primitive: the memory that it touches, and how it may be divided.
#pragma once

#include "format.h"

namespace thalweg {

struct Footprint {
  /// The size of the result. It is negative if the settings are not valid, and then nothing else is set.
  int64_t result;
  /// The size of each argument: 0 if it is not read, and negative if it is too large.
  int64_t arguments[kMaxFusedArguments];
  /// The work is this many independent units, which are best divided at multiples of `grain`.
  int64_t units;
  int32_t grain;
  /// In element-wise operations.
  int64_t cost;
};

constexpr Footprint kInvalidFootprint = {-1, {}, 0, 0, 0};

/// Safe to call on an instruction that has not been verified.
Footprint footprintOf(const Fused& fused);

/// A primitive's own view of `Fused::settings`.
template <class Settings>
static inline Settings settingsOf(const Fused& fused) {
  static_assert(sizeof(Settings) <= sizeof(fused.settings));
  Settings settings;
  __builtin_memcpy(&settings, fused.settings, sizeof(settings));
  return settings;
}

}  // namespace thalweg
