// A driver gets a Job as its argument, and answers in lines of JSON on file descriptor 3: first Ready, and then a
// Round for each line of its input, which holds a number of milliseconds. It exits when its input ends.
import type { Settings } from './workload.js';

export interface Job {
  readonly workload: string;
  readonly mode: string;
  readonly threads: number;
  readonly settings: Settings;
  /** How many calls make up the answer. */
  readonly calls: number;
  /** The folder to read the inputs from. */
  readonly inputs: string;
  /** The folder to write the answer to. */
  readonly outputs: string;
}

export interface Ready {
  readonly firstCallMs: number;
  readonly versions: Readonly<Record<string, string>>;
}

export interface Round {
  readonly timesMs: number[];
  /** Processor time over all threads, during those calls. */
  readonly cpuMs: number;
  readonly peakMb: number;
}
