// Fits in a folder of their own, which can be sent a signal at a chosen change to the disk.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll } from 'vitest';

/** A module that sends its own process `signal` just before the nth rename or removal of a path that has `part`. */
export function signalAt(signal: string, part: string, nth = 1): string {
  const source = `
    import fs from 'node:fs/promises';
    import { syncBuiltinESMExports } from 'node:module';
    let left = ${nth};
    for (const name of ['rename', 'rm', 'rmdir']) {
      const original = fs[name];
      fs[name] = (...paths) => {
        if (paths.join().includes(${JSON.stringify(part)}) && --left === 0) process.kill(process.pid, '${signal}');
        return original(...paths);
      };
    }
    syncBuiltinESMExports();`;
  return `data:text/javascript,${encodeURIComponent(source)}`;
}

/** A folder with data.csv, which lasts for the calling file's tests, and ways to fit in it. */
export function scratchRuns() {
  const cwd = mkdtempSync(join(tmpdir(), 'thalweg-resume-'));
  afterAll(() => rmSync(cwd, { recursive: true }));

  const rows = Array.from({ length: 80 }, (_, i) => [Math.sin(i), Math.cos(i) + Math.sin(7 * i) / 9]);
  writeFileSync(join(cwd, 'data.csv'), `x,y\n${rows.join('\n')}\n`);

  function startFit(line: string, preload?: string) {
    const bin = join(import.meta.dirname, '../bin/thalweg.js');
    const flags = preload ? ['--import', preload] : [];
    const child = spawn(process.execPath, [...flags, bin, 'fit', 'data.csv', ...line.split(' ')], { cwd });
    const ended = Promise.all([text(child.stderr), once(child, 'close')]);
    return { child, ended: ended.then(([stderr, [code, signal]]) => ({ code, signal, stderr })) };
  }

  const fit = (line: string, preload?: string) => startFit(line, preload).ended;

  /** Every file's name, and the contents of those that must be the same in a resumed run. */
  function resultOf(folder: string) {
    const names = readdirSync(join(cwd, folder), { recursive: true }).map(String).toSorted();
    const contents = ['model.safetensors', 'metrics.jsonl', 'config.yaml'].map((name) =>
      readFileSync(join(cwd, folder, name), 'latin1'),
    );
    return { names: names.filter((name) => !name.includes('step-')), contents };
  }

  return { cwd, startFit, fit, resultOf };
}
