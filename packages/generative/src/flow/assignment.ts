/**
 * The column for each row of a square matrix of finite costs, such that no column repeats and the total is least.
 * Each row in turn is matched along the shortest augmenting path, as in Jonker and Volgenant's method: O(n³) at worst.
 */
export function solveAssignment(cost: ArrayLike<number>, size: number): Int32Array {
  const columnOf = new Int32Array(size).fill(-1);
  const rowOf = new Int32Array(size).fill(-1);
  const price = new Float64Array(size).fill(Infinity);
  for (let i = 0; i < size * size; i++) price[i % size] = Math.min(price[i % size], cost[i]);
  const distance = new Float64Array(size);
  const cameFrom = new Int32Array(size);
  /** The columns that the search has not settled come first. */
  const columns = Int32Array.from(columnOf.keys());

  for (let first = 0; first < size; first++) {
    distance.fill(Infinity);
    let open = size;
    let column = -1;
    for (let row = first, reach = 0; row >= 0; row = rowOf[column]) {
      const offset = row * size;
      if (column >= 0) reach = distance[column] - (cost[offset + column] - price[column]);
      let nearest = 0;
      let least = Infinity;
      for (let k = 0; k < open; k++) {
        const j = columns[k];
        const through = reach + cost[offset + j] - price[j];
        if (through < distance[j]) {
          distance[j] = through;
          cameFrom[j] = row;
        }
        if (distance[j] < least || (distance[j] === least && rowOf[j] < 0)) {
          least = distance[j];
          nearest = k;
        }
      }
      column = columns[nearest];
      columns[nearest] = columns[--open];
      columns[open] = column;
    }
    for (let k = open; k < size; k++) price[columns[k]] += distance[columns[k]] - distance[column];
    while (column >= 0) {
      const row = cameFrom[column];
      rowOf[column] = row;
      [columnOf[row], column] = [column, columnOf[row]];
    }
  }
  return columnOf;
}
