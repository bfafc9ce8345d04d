import { prepareJaxJs } from '../../workers/jax-js-workloads.js';
import { serve } from './serve.js';

export default serve((job) => prepareJaxJs(job, job.inputs));
