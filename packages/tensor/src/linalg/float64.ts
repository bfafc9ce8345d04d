export { cholesky } from './cholesky.js';
export { type LeastSquaresOptions, leastSquares } from './least-squares.js';
export { solve } from './lu.js';
export type { Matrix } from './matrix.js';
export { solveTriangular, type TriangularOptions } from './triangular.js';
