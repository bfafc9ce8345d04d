export type { LeastSquaresOptions } from './least-squares.js';
export { leastSquares } from './tensor-least-squares.js';
export { cholesky, solve, solveTriangular } from './tensor-solve.js';
export type { TriangularOptions } from './triangular.js';
