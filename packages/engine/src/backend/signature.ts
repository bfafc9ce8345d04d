import type { KernelCall } from '../lower/index.js';

/** Unlike JSON, this tells NaN, the infinities and −0 apart. */
function describe(value: unknown): string {
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  let text = '{';
  for (const name in value) text += `${name}:${describe((value as Record<string, unknown>)[name])},`;
  return `${text}}`;
}

/** Equal for two calls that differ only in their inputs' values. */
export function signatureOf({ name, inputs, attrs }: KernelCall): string {
  let text = name;
  for (const [input, { dtype, shape }] of inputs) text += ` ${input}:${dtype}[${shape}]`;
  return attrs ? text + describe(attrs) : text;
}
