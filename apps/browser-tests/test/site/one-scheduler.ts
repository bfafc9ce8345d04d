export { cosineRamp } from '@thalweg/schedulers';
