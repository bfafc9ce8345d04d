// What the command lines of the suite and the profiler share.
import { availableParallelism } from 'node:os';
import { type ParseArgsConfig, parseArgs } from 'node:util';
import { ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';

type Flags = NonNullable<ParseArgsConfig['options']>;

export const BACKENDS = ['native', 'wasm'] as const;
export type Backend = (typeof BACKENDS)[number];

export function parseFlags<const Options extends Flags>(
  caller: string,
  args: readonly string[],
  options: Options,
): ReturnType<typeof parseArgs<{ options: Options; allowPositionals: true }>> {
  try {
    // pnpm passes on the "--" that turbo needs.
    return parseArgs({ args: args.filter((arg) => arg !== '--'), options, allowPositionals: true });
  } catch (cause) {
    const [problem] = (cause as Error).message.split('. ');
    throw new ThalwegError(`${caller}: ${problem}. --help lists the options.`, { cause });
  }
}

export function choiceOf<Choice extends string>(
  caller: string,
  flag: string,
  choices: readonly Choice[],
  given: string,
): Choice {
  if (choices.includes(given as Choice)) return given as Choice;
  throw new ThalwegError(`${caller}: --${flag} takes ${choices.join(', ')}, got "${given}".`);
}

export function countOf(caller: string, flag: string, given: string | number): number {
  const count = Number(given);
  requirePositiveCount(caller, { [`--${flag}`]: Number.isNaN(count) ? given : count });
  return count;
}

export function threadsOf(caller: string, given: string | undefined): number {
  return countOf(caller, 'threads', given ?? Math.min(availableParallelism(), 8));
}

/** A name that becomes that of a file or folder. */
export function labelOf(caller: string, flag: string, given: string): string {
  if (/^\w[\w.-]{0,63}$/.test(given)) return given;
  throw new ThalwegError(
    `${caller}: --${flag} takes a name of up to 64 letters, digits, dots and dashes, got "${given}".`,
  );
}

/** Runs a command. Bad input ends it with 2 and no stack trace. */
export async function command(main: (args: string[]) => Promise<boolean>): Promise<void> {
  try {
    if (!(await main(process.argv.slice(2)))) process.exitCode = 1;
  } catch (error) {
    console.error(error instanceof ThalwegError ? error.message : error);
    process.exitCode = error instanceof ThalwegError && error.code === 'input' ? 2 : 1;
  }
}
