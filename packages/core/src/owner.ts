/** Something that owns tensors. Free them with `dispose()`, or declare it with `using`. */
export interface Owner extends Disposable {
  dispose(): void;
}

/** Makes `value` an {@link Owner} whose `dispose` calls `release`. */
export function owner<T extends object>(value: T, release: () => void): T & Owner {
  // Compilers that lower `using` fall back on this registered symbol where the runtime has none.
  const symbol: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');
  return Object.assign(value, { dispose: release, [symbol]: release }) as T & Owner;
}
