import type { Kind } from '../kind.js';
import type { Architecture, SupervisedSettings } from './architecture.js';
import { fitSupervised } from './fit.js';
import { describeSupervised, supervisedSections } from './report.js';
import { restoreSupervised } from './restore.js';

/** A kind that predicts a column, but for its settings: encoding, loss, metrics, file and report round a network. */
export function supervisedKind<S extends SupervisedSettings>(
  architecture: Architecture<S>,
): Omit<Kind<S>, 'schema'> {
  return {
    isSupervised: true,
    fit: (table, context) => fitSupervised(architecture, table, context),
    restore: (file, settings) => restoreSupervised(architecture, file, settings),
    describe: (summary) => describeSupervised(architecture.title, summary),
    sections: supervisedSections,
  };
}
