import { forwardWorkload } from '../spline-kan.js';

export default forwardWorkload(100, 100);
