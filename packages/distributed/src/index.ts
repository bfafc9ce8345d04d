export { joinCluster, type MpiCluster } from './join.js';
