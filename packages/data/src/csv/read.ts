import type { Grid } from '../infer/grid.js';
import { positionalGrid } from '../infer/positional-grid.js';
import type { ParseTableOptions } from '../parse-options.js';
import { quote, type Source } from '../source.js';
import { guessDelimiter } from './delimiter.js';
import { scanCsv } from './scan.js';

/** The first line by which a file tells Excel its delimiter. */
const declaration = /^sep=([^\r\n"])(?=\r|\n|$)/i;

/** Reads text whose values are separated by commas or any other character. */
export function csvGrid(whole: string, options: ParseTableOptions, source: Source): Grid {
  const declared = declaration.exec(whole);
  const text = declared ? whole.slice(declared[0].length) : whole;
  const delimiter = options.delimiter ?? declared?.[1] ?? guessDelimiter(text, options.decimal, source);
  return positionalGrid(
    {
      rows: () => scanCsv(text, delimiter, source),
      impliesPoint: delimiter === ',',
      raggedAdvice: `Mend the line, put quotes round values that contain ${quote(delimiter)}, or set the delimiter option.`,
    },
    options.header,
    source,
  );
}
