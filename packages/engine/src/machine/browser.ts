import type { Platform } from './machine.js';

export const platform: Platform = {
  cores: 1,
  loadAddon() {
    throw new Error('addons load only in Node');
  },
};
