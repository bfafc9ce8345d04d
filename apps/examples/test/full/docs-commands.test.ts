import { expect, test } from 'vitest';
import { runCommand } from '../support/commands.js';
import { folderWithData, scripts } from '../support/docs.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();

/** The files that stand in for a user's images and shapes have nothing to learn, so a fit to them is cut short. */
function shortened(command) {
  const isLong = /^thalweg fit (?!penguins)/.test(command) && !/training\.steps|--resume/.test(command);
  return isLong ? command.replace(/^thalweg fit \S+/, '$& --set training.steps=4') : command;
}

test('the pages with commands are found', () => {
  expect(scripts.length).toBeGreaterThan(10);
});

test.each(scripts)('the commands of %s run in order', async (_, commands) => {
  const cwd = folderWithData(scratch);
  for (const command of commands) await runCommand(shortened(command), cwd);
});
