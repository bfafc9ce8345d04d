import { ThalwegError } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { didYouMean, spelledBy } from './spelling.js';
import { own, show } from './tree.js';

/** Builds things by the name in their settings. A file can only pick among these: it never names code to import. */
export interface ComponentRegistry<Config, Component> {
  register(name: string, build: (config: Config) => Component): void;
  names(): string[];
  build(config: Config): Component;
}

/** A registry that picks by the field `key`, such as `modelClass`, in any letter case, snake_case or camelCase. */
export function createComponentRegistry<Config extends object, Component>(
  key: keyof Config & string,
  builders: Readonly<Record<string, (config: Config) => Component>> = {},
): ComponentRegistry<Config, Component> {
  const table = new Map<string, (config: Config) => Component>();
  const names = (): string[] => [...table.keys()];

  const register = (name: string, build: (config: Config) => Component): void => {
    requireFunction('register', { build });
    if (typeof name !== 'string' || name === '' || spelledBy(name, names())) {
      throw new ThalwegError(
        `register: ${key} needs a name that is not taken, got ${show(name)}. Choose another.`,
      );
    }
    table.set(name, build);
  };
  const build = (config: Config): Component => {
    const name = own(config, key);
    const builder = typeof name === 'string' && table.get(spelledBy(name, names()) ?? '');
    if (builder) return builder(config);
    const way = didYouMean(String(name), names()) || ' Register it first.';
    throw new ThalwegError(`build: ${key} must be one of [${names().join(', ')}], got ${show(name)}.${way}`);
  };

  for (const entry of Object.entries(builders)) register(...entry);
  return { register, names, build };
}
