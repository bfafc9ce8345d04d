// For Thalweg's own packages. Anything here may change in any release.

export { takingTurns } from './turns.js';
