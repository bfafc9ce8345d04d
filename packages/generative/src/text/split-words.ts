// BERT's rules for cutting text into words, which both text encoders follow.

const INVISIBLE = /(?![\t\n\r])[\p{Cc}\p{Cf}\p{Co}\p{Cs}\uFFFD]/gu;
const PUNCTUATION = String.raw`\p{P}!-\/:-@\[-\x60\{-~`;
/** Chinese is written without spaces, so each ideograph is a word. */
const IDEOGRAPH =
  /[\u3400-\u4DBF\u4E00-\u9FFF\uF900-\uFAFF\u{20000}-\u{2A6DF}\u{2A700}-\u{2B81F}\u{2B920}-\u{2CEAF}\u{2F800}-\u{2FA1F}]/gu;
const WORD = new RegExp(String.raw`[^\s${PUNCTUATION}]+|[${PUNCTUATION}]`, 'gu');
const MARK = new RegExp(`^[${PUNCTUATION}]$`, 'u');

/** Lower case without accents. A capital sigma is σ wherever it stands, as it is to BERT. */
function fold(text: string): string {
  return text
    .normalize('NFD')
    .replace(/\p{Mn}/gu, '')
    .replaceAll('Σ', 'σ')
    .toLowerCase();
}

/** The words of a text, and each punctuation mark as a word of its own. */
export function splitWords(text: string, { lowercase }: { lowercase: boolean }): string[] {
  const spaced = text.replace(INVISIBLE, '').replace(IDEOGRAPH, ' $& ');
  return (lowercase ? fold(spaced) : spaced).match(WORD) ?? [];
}

export function isPunctuation(word: string): boolean {
  return MARK.test(word);
}
