import type { Trainer } from '../trainer.js';

/** What a callback may do with the trainer: all but take steps. */
export type TrainerControls = Omit<Trainer, 'step' | 'stepThrough' | keyof Disposable | 'dispose'>;

/** The results of a validation, by name. */
export type Measures = Readonly<Record<string, number>>;

/** What a callback is told after a step. */
export interface StepEvent {
  readonly trainer: TrainerControls;
  /** How many steps are done, this one included. */
  readonly step: number;
  /** Whether this step brings the trainer to the `steps` of the fit. */
  readonly isLast: boolean;
  /** The loss and the step's metrics. A callback may add to them, for the callbacks after it. */
  readonly values: Record<string, number>;
  /** What validation added to `values`, if this step was validated. */
  measures?: Measures;
  /** Ends the fit after this step. */
  stop(reason: string): void;
}

/** Acts after each step of one fit. Callbacks run in the order in which they are listed. */
export interface Callback<State = unknown> {
  /** For messages, and to match it with its state in a checkpoint. */
  readonly name: string;
  /** The name of a callback that must be listed before it. */
  readonly after?: string;
  /** Called before the first step of a fresh fit, and not of a resumed one. */
  onStart?(trainer: TrainerControls): void;
  /** A promise that it returns is waited for. */
  onStep(event: StepEvent): unknown;
  /** Called after the last checkpoint, so what it does to the parameters does not reach a longer fit. */
  onEnd?(trainer: TrainerControls): void;
  /** Its state as plain data, which may hold typed arrays. It must not change afterwards. */
  snapshot?(): State;
  restore?(state: State): void;
  /** Steps whose checkpoints must be kept. If the current step is among them, it is saved. */
  retained?(): readonly number[];
}
