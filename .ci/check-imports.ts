// check-imports [ROOT]: holds the imports and dependencies of a workspace to imports/rules.ts.
import { fileURLToPath } from 'node:url';
import { findViolations } from './imports/violations.js';

const violations = findViolations(process.argv[2] ?? fileURLToPath(new URL('..', import.meta.url)));
for (const violation of violations) console.error(violation);
if (violations.length > 0) process.exitCode = 1;
else console.log('Imports and dependencies follow the table of packages.');
