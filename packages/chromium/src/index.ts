export type { Browser, Locator, Page } from 'playwright-core';
export { type LaunchOptions, launchChromium } from './launch.js';
export { watchPage } from './watch.js';
