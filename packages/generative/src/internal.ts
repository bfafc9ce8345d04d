// For Thalweg's own packages. Anything here may change in any release.

export { solveAssignment } from './flow/assignment.js';
