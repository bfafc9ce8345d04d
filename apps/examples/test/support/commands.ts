import { join } from 'node:path';
import { main } from 'thalweg';
import { vi } from 'vitest';
import { run } from './scratch.js';

const env = {
  ...process.env,
  NODE: process.execPath,
  THALWEG: join(import.meta.dirname, '../../../cli/bin/thalweg.js'),
};

/** Runs `command` in bash, where `thalweg` is a function with this body. */
function inShell(body, command, cwd) {
  return run('bash', ['-e', '-o', 'pipefail', '-c', `thalweg() { ${body}; }\nexec </dev/null\n${command}`], {
    cwd,
    env,
  });
}

async function inThisProcess(args, cwd) {
  let said = '';
  const spies = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, 'write').mockImplementation((text, ...rest) => {
      said += Buffer.from(text).toString();
      rest.find((argument) => typeof argument === 'function')?.();
      return true;
    }),
  );
  const before = process.cwd();
  process.chdir(cwd);
  try {
    if ((await main(args)) !== 0) throw new Error(`thalweg ${args.join(' ')} failed:\n${said}`);
  } finally {
    process.chdir(before);
    for (const spy of spies) spy.mockRestore();
  }
}

/** Rejects unless the line succeeds. One that needs the shell only to split its words is spared a process's start. */
export async function runCommand(command, cwd) {
  if (/[|<>&;]|--backend|--threads/.test(command)) {
    await inShell('"$NODE" "$THALWEG" "$@"', command, cwd);
    return;
  }
  const { stdout } = await inShell(`printf '%s\\0' "$@"`, command, cwd);
  await inThisProcess(stdout.split('\0').slice(0, -1), cwd);
}
