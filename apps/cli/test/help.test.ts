import { Command } from 'commander';
import { expect, test } from 'vitest';
import { COMMANDS } from '../src/commands/index.js';

test.each(Object.entries(COMMANDS))(
  'the list of commands has the usage of %s',
  async (name, { usage, load }) => {
    const command = new Command(name);
    (await load()).define(command);
    expect(command.usage()).toBe(usage);
  },
);
