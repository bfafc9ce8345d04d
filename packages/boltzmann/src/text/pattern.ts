import { ThalwegError } from '@thalweg/core';
import { charactersOf, type TextCodec } from './codec.js';

/** An activation that no weight can make up for. */
const RULED_OUT = -1e9;

/**
 * What to add to the visible biases so that every line fits `pattern`. There `?` is any one character, a last `*` is
 * any ending or none, and a backslash makes the next character stand for itself.
 */
export function patternBias(caller: string, codec: TextCodec, pattern: string): Float32Array {
  const refuse = (cause: string): never => {
    throw new ThalwegError(`${caller}: the pattern ${JSON.stringify(pattern)} ${cause}`);
  };
  if (typeof pattern !== 'string') refuse('must be text, such as "ma*" or "a???a".');
  const { maxLength, symbols, lowercase } = codec;
  const tokens =
    charactersOf(pattern, lowercase).join('').match(/\\?./gsu) ?? refuse('is empty. Leave it out.');
  const isOpen = tokens.at(-1) === '*';
  const fixed = isOpen ? tokens.slice(0, -1) : tokens;
  if (fixed.includes('*'))
    refuse('has a * before its end. Write ? for each character there, or \\* for a star.');
  if (fixed.length > maxLength)
    refuse(`is longer than the model's lines, which have at most ${maxLength} characters.`);

  const alphabet = [...codec.alphabet];
  const bias = new Float32Array(maxLength * symbols);
  for (let position = 0; position < maxLength; position++) {
    const group = bias.subarray(position * symbols, (position + 1) * symbols);
    const token = fixed[position];
    if (token === '?') group[0] = RULED_OUT;
    else if (token === undefined) group.fill(isOpen ? 0 : RULED_OUT, 1);
    else {
      const character = [...token].at(-1) as string;
      const symbol = 1 + alphabet.indexOf(character);
      if (symbol === 0)
        refuse(`has ${JSON.stringify(character)}, which is not in the model's alphabet. Write ? there.`);
      group.fill(RULED_OUT)[symbol] = 0;
    }
  }
  return bias;
}
