import { forwardWorkload } from '../spline-kan.js';

export default forwardWorkload(5, 20);
