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
