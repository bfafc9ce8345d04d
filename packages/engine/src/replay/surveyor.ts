import type * as tf from '@tensorflow/tfjs-core';
import type { Surveying } from '../trace/recording.js';
import type { Slot } from './ir.js';
import { Recorder } from './recorder.js';
import { stage } from './stage.js';

/** Surveys a function for a backend other than the engine. */
export class ReplaySurveyor extends Recorder implements Surveying {
  readonly captured: tf.Tensor[] = [];
  readonly #start = stage().serial;
  /** Slots are named in the order of their appearance, so that variables which go unused change no name. */
  readonly #names = new Map<Slot, string>();
  #nameCount = 0;
  #hasBegun = false;

  begin(inputs: readonly tf.Tensor[], variables: readonly tf.Variable[]): void {
    for (const variable of variables) this.#names.set(super.read(variable), `variable ${variable.id}`);
    this.#hasBegun = true;
    for (const input of inputs) this.read(input);
  }

  override read(tensor: tf.TensorInfo): Slot {
    if (this.#isOlder(tensor) && !this.substituteFor(tensor)) {
      this.captured.push(tensor as tf.Tensor);
      this.log.push('capture');
      this.substitute(tensor, this.parameter(tensor));
    }
    return this.#logged(super.read(tensor));
  }

  override isKnown(tensor: tf.TensorInfo): boolean {
    return !this.#isOlder(tensor) && super.isKnown(tensor);
  }

  override wrap(slot: Slot): tf.TensorInfo {
    return super.wrap(this.#hasBegun ? this.#logged(slot) : slot);
  }

  #isOlder({ dataId }: tf.TensorInfo): boolean {
    return (stage().entries.get(dataId)?.serial ?? -1) < this.#start;
  }

  #logged(slot: Slot): Slot {
    if (!this.#names.has(slot)) this.#names.set(slot, `${this.#nameCount++}`);
    this.log.push(`${this.#names.get(slot)} ${slot.dtype}[${slot.shape}]`);
    return slot;
  }
}
