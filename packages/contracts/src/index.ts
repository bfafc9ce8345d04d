export { type Contract, expectClose, expectNoLeak, expectSameOnEveryBackend } from './checks.js';
export { energyContract } from './energy.js';
export { exportableFunctions, exportableRows } from './exportable.js';
export { importModule, type OnnxRun, runOnnx } from './exported.js';
export { moduleContract } from './module.js';
export { objectiveContract } from './objective.js';
export { optimizerContract } from './optimizer.js';
export { samplerContract } from './sampler.js';
export { scheduleContract } from './schedule.js';
