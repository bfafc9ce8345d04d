import type { Kind } from '../kind.js';
import { readEncoding } from '../supervised/restore.js';
import { kanEstimator } from './estimator.js';
import { readExamples } from './examples.js';
import { circuits, type Family, splines } from './family.js';
import { readKan } from './file.js';
import { fitKan } from './fit.js';
import { describeKan, kanSections } from './report.js';
import type { KanSettings } from './settings.js';

function kanKind(family: Family): Kind<KanSettings> {
  return {
    schema: family.schema,
    isSupervised: true,
    changeable: [family.sizeName, 'examples'],
    hasDrafts: true,
    fit: (table, context) => fitKan(family, table, context),
    restore(file) {
      const encoding = readEncoding(file);
      const examples = readExamples(file, encoding);
      return kanEstimator({ ...encoding, examples, network: readKan(file), summary: file.summary });
    },
    describe: (summary) => describeKan(family, summary),
    sections: kanSections,
  };
}

/** Kolmogorov–Arnold networks that predict one column from the others: of splines, and of one-qubit circuits. */
export const kan = kanKind(splines);
export const qkan = kanKind(circuits);
