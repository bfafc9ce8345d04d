// Flags that several commands share.
import { InvalidArgumentError, Option } from 'commander';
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

const FLAG_WORDS: readonly [RegExp, string][] = [
  [/turn the header option on/g, 'pass --header'],
  [/turn the header option off/g, 'pass --no-header'],
  [/Leave the header option out/g, 'Leave --no-header out'],
  [/\b[Tt]he (delimiter|decimal|encoding|format|sheet|arrays|labels|method|columns|target) option/g, '--$1'],
  [/\b[Tt]he dateOrder option/g, '--date-order'],
  [/you can resume from there/g, 'you can go on from there with --resume'],
  [/start afresh with an empty checkpoint store/g, 'start afresh with --force'],
  [
    /read the model from a folder/g,
    'name a folder that holds the model with --set model.pretrainedDir=FOLDER',
  ],
  [/Use backend: 'wasm'/g, 'Use --backend wasm'],
];

/** The libraries name their own options as the way out. Here the user has flags. */
export function inTermsOfFlags(message: string): string {
  return FLAG_WORDS.reduce((text, [words, flag]) => text.replace(words, flag), message);
}

export function notice(message: string): void {
  say(`note: ${inTermsOfFlags(message)}`);
}
