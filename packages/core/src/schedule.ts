/** A value as a function of the step, counted from 0. */
export type Schedule = (step: number) => number;

/** A setting that is either fixed or scheduled. */
export type Tunable = number | Schedule;
