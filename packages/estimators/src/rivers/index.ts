export { type CalibrateOptions, calibrate } from './calibrate.js';
export { type ApplyOptions, type Calibration, loadCalibration } from './calibration.js';
export {
  compareAtGauges,
  type GaugeComparison,
  type MedianScores,
  type RiverReportOptions,
  riverReport,
  type Simulations,
} from './comparison.js';
export { type Gauge, gaugesFromTable } from './gauges.js';
