function threeDigits(value: number): string {
  return value.toFixed(value >= 99.95 || value === 0 ? 0 : value >= 9.995 ? 1 : 2);
}

export function formatTime(ms: number): string {
  if (ms >= 1000) return `${threeDigits(ms / 1000)} s`;
  return ms >= 1 ? `${threeDigits(ms)} ms` : `${threeDigits(1000 * ms)} µs`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0
    ? `${Math.round(bytes)} B`
    : `${threeDigits(bytes / 1024 ** power)} ${'KMG'[power - 1]}B`;
}

/** A ratio as a change: 1.25 is +25%. */
export function formatChange(ratio: number): string {
  return `${ratio < 1 ? '−' : '+'}${Math.abs(100 * (ratio - 1)).toFixed(0)}%`;
}
