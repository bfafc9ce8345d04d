export { type BarPlotOptions, type BarSeries, barPlot } from './bar-plot.js';
export {
  type ChainDensityPlotOptions,
  chainDensityPlot,
  type TracePlotOptions,
  tracePlot,
} from './chain-plots.js';
export { type DensityPlotOptions, densityPlot } from './density-plot.js';
export { type EnergyPlotOptions, energyPlot } from './energy-plot.js';
export type { Figure, Range, Series } from './figure.js';
export { type HistogramPlotOptions, type HistogramSeries, histogramPlot } from './histogram-plot.js';
export { type ImagePlotOptions, imagePlot } from './image-plot.js';
export { type LinePlotOptions, linePlot } from './line-plot.js';
export type { NetworkEdge, NetworkLayer, NetworkPlotOptions } from './network-check.js';
export { networkPlot } from './network-plot.js';
export { type PicturePlotOptions, picturePlot } from './picture-plot.js';
export type { ReportValue } from './report-page.js';
export { type ReportPageOptions, type ReportSection, type ReportTable, reportPage } from './report-page.js';
export { type ScatterPlotOptions, scatterPlot } from './scatter-plot.js';
export { type Scene, type ScenePlotOptions, type SceneSeries, scenePlot } from './scene-plot.js';
