/** 0 to `length` − 1. */
export function positions(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}

export function total(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}
