import type { Grid } from '../infer/grid.js';
import { positionalGrid } from '../infer/positional-grid.js';
import type { ParseTableOptions } from '../parse-options.js';
import { quote, type Source } from '../source.js';
import { changeStart, measure, type Text } from '../text/blocks.js';
import { guessDelimiter } from './delimiter.js';
import { scanCsv } from './scan.js';

/** The first line by which a file tells Excel its delimiter. */
const declaration = /^sep=([^\r\n"])(?=\r|\n|$)/i;

/** Reads text whose values are separated by commas or any other character. */
export function csvGrid(whole: Text, options: ParseTableOptions, source: Source): Grid {
  const [first = ''] = whole();
  const declared = declaration.exec(first);
  const text = declared ? changeStart(whole, (block) => block.slice(declared[0].length)) : whole;
  const delimiter = options.delimiter ?? declared?.[1] ?? guessDelimiter(text, options.decimal, source);
  return positionalGrid(
    {
      rows: (numeralColumns) => scanCsv(text, delimiter, source, numeralColumns),
      measure: () => text.size ?? measure(text()),
      impliesPoint: delimiter === ',',
      raggedAdvice: `Mend the line, put quotes round values that contain ${quote(delimiter)}, or set the delimiter option.`,
    },
    options.header,
    source,
  );
}
