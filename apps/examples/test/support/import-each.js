// import-each RESULTS MODULE...: imports the modules in turn, and writes each one's error, or null, as JSON.
import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

const [results, ...modules] = process.argv.slice(2);
const errors = [];
for (const path of modules) {
  try {
    await import(pathToFileURL(path).href);
    errors.push(null);
  } catch (error) {
    errors.push(error?.stack ?? String(error));
  }
}
writeFileSync(results, JSON.stringify(errors));
