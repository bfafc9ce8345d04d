export type { StepControlOptions } from './adaptive.js';
export type { TimeOptions } from './interval.js';
export {
  type GeneralizedLeapfrogOptions,
  generalizedLeapfrog,
  type Hamiltonian,
  type ImplicitPhasePoint,
  type LeapfrogOptions,
  leapfrog,
  type PhasePoint,
  type SymplecticIntegrator,
} from './leapfrog.js';
export { backwardEulerMaruyama, eulerMaruyama, type SdeSolver, stochasticHeun } from './sde-solvers.js';
export type { Solution, SolverStatistics, StateTensors } from './solution.js';
export { type OdeSolution, type SolveOdeOptions, solveOde, type VectorField } from './solve-ode.js';
export { type Sde, type SolveSdeOptions, solveSde } from './solve-sde.js';
export type { ButcherTableau } from './tableau.js';
export { adaptiveHeun, bosh3, dopri5, dopri8, euler, heun, midpoint, rk4, rk38, tsit5 } from './tableaux.js';
