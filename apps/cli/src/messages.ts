// The command's wording of the libraries' messages. It imports nothing, so that the playground can share it.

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
