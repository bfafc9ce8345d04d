/**
 * For each layer, 1 for the values of a row that it keeps and 0 for those that it changes. Layers come in pairs that
 * swap these. The first pair is a checkerboard. Later ones split by one bit of the position on one axis, the lowest
 * bits first, so that in time any two values fall on different sides.
 */
export function couplingMasks(event: readonly number[], layers: number): Float32Array[] {
  const size = event.reduce((product, length) => product * length, 1);
  if (size === 1) return Array.from({ length: layers }, () => Float32Array.of(0));
  const strides = event.map((_, axis) =>
    event.slice(axis + 1).reduce((product, length) => product * length, 1),
  );
  const position = (i: number, axis: number): number => Math.floor(i / strides[axis]) % event[axis];
  const splits = [(i: number): number => event.reduce((sum, _, axis) => sum + position(i, axis), 0) % 2];
  const hasOneAxis = event.includes(size);
  for (let bit = hasOneAxis ? 1 : 0; 2 ** bit < Math.max(...event); bit++) {
    for (const [axis, length] of event.entries())
      if (2 ** bit < length) splits.push((i) => (position(i, axis) >> bit) & 1);
  }
  return Array.from({ length: layers }, (_, layer) => {
    const side = splits[Math.floor(layer / 2) % splits.length];
    return Float32Array.from({ length: size }, (_, i) => side(i) ^ (layer % 2));
  });
}
