// Flags that several commands share.
import { InvalidArgumentError, Option } from 'commander';
import { inTermsOfFlags } from './messages.js';
import { say } from './terminal.js';

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? Number.NaN : Number(text);
    if (Number.isSafeInteger(value) && value >= least) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${least} to 2^53 - 1.`);
  };
}

export function seedOption(): Option {
  return new Option('--seed <N>', 'the same seed gives the same result').argParser(wholeNumber(0)).default(0);
}

export function outOption(description = 'the CSV file to write'): Option {
  return new Option('--out <FILE>', description).default('-', 'standard output');
}

export function notice(message: string): void {
  say(`note: ${inTermsOfFlags(message)}`);
}
